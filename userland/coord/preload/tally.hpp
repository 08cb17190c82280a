// SPDX-License-Identifier: MIT
#pragma once

#include "coord/preload/link.hpp"

#include <atomic>

namespace wfq::coord::preload {

/// The bytes that this process has moved. What the kernel has counted beyond the calls that the
/// client saw is unseen: mapped files, asynchronous I/O, bare system calls and wasted readahead.
class Tally {
public:
    void restart();

    /// For a call on any stored file. It comes before the call, and is corrected after a short one,
    /// so that the kernel's count is never ahead.
    void see(bool is_write, std::int64_t bytes) {
        flows_[is_write].seen.fetch_add(bytes, std::memory_order_relaxed);
    }

    /// For a covered call. True if so much has gone unreported that the server should hear of it.
    bool count(bool is_write, Number bytes) {
        constexpr Number step = 16U << 20U;
        const Number before =
            flows_[is_write].unreported.fetch_add(bytes, std::memory_order_relaxed);
        return (before + bytes) / step != before / step;
    }

    void measure_unseen();
    [[nodiscard]] bool has_news() const;
    /// Ends the link's grant, if it has one.
    void report(Link& link);
    void warn_of_unseen() const;

private:
    struct Flow {
        std::atomic<std::int64_t> seen = 0;
        std::atomic<Number> unreported = 0;
        std::int64_t blocks_at_start = 0;
        std::atomic<Number> unseen = 0;
        std::atomic<Number> unreported_unseen = 0;

        void restart(std::int64_t blocks);
        void measure_unseen(std::int64_t blocks);
    };

    std::array<Flow, 2> flows_{};  ///< reads, then writes
    std::atomic<Duration> measured_at_{};
};

inline constinit Tally tally;

}  // namespace wfq::coord::preload
