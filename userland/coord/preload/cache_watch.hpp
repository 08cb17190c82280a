// SPDX-License-Identifier: MIT
#pragma once

#include <sys/resource.h>

#include <algorithm>
#include <cstdint>

namespace wfq::coord::preload {

/// Learns whether one thread's small reads all come from the page cache, and so need no turn. NFS
/// cannot say so of a read beforehand, but the kernel counts what each thread has made it fetch.
class CacheWatch {
public:
    /// So at most this many reads can reach the storage unasked before the trust ends.
    static constexpr int reads_between_checks = 16;

    [[nodiscard]] bool is_trusted() const { return is_trusted_; }

    void count_read(std::uint64_t length) {
        cached_bytes_ += std::max(length, page);
        if (++unchecked_reads_ >= reads_between_checks) {
            check();
        }
    }

private:
    static constexpr std::uint64_t page = 4096;
    static constexpr std::uint64_t least_proof = 128U << 10U;
    static constexpr std::uint64_t most_proof = 64U << 20U;

    void check() {
        unchecked_reads_ = 0;
        rusage usage{};
        if (getrusage(RUSAGE_THREAD, &usage) != 0 || usage.ru_inblock != fetched_blocks_) {
            // Readahead makes a cold file look cached for a window at a time. Doubling soon puts
            // the proof beyond that window.
            proof_ = is_trusted_ ? std::min(2 * proof_, most_proof) : proof_;
            fetched_blocks_ = usage.ru_inblock;
            cached_bytes_ = 0;
        } else if (cached_bytes_ >= 2 * most_proof) {
            proof_ = least_proof;
        }
        is_trusted_ = cached_bytes_ >= proof_;
    }

    long fetched_blocks_ = 0;
    std::uint64_t cached_bytes_ = 0;     ///< read since the last fetch
    std::uint64_t proof_ = least_proof;  ///< the cached bytes that earn trust
    int unchecked_reads_ = 0;
    bool is_trusted_ = false;
};

}  // namespace wfq::coord::preload
