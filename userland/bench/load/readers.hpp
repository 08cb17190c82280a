// SPDX-License-Identifier: MIT
#pragma once

#include "bench/load/shared.hpp"
#include "bench/load/tasks.hpp"

#include <atomic>

namespace wfq::bench {

/// A process in each cgroup that makes direct 4 KiB random reads, one at a time. Hundreds of fio
/// jobs would take longer to start than to measure, and could not be counted while they run.
class Readers {
public:
    /// Returns once all are reading the first `size` bytes of `file`.
    Readers(std::span<const Cgroup> groups, const std::filesystem::path& file, Bytes size,
            Signals& signals);
    Readers(const Readers&) = delete;
    Readers& operator=(const Readers&) = delete;
    ~Readers();

    /// How many reads each has made so far.
    [[nodiscard]] std::vector<double> counts() const;
    /// Throws if one has failed.
    void check() { tasks_.poll(); }

private:
    /// Each has a cache line of its own, lest counting be what is measured.
    struct alignas(64) Counter {
        std::atomic<std::uint64_t> reads;
    };

    void read_for_ever(std::size_t index, const std::filesystem::path& path, Bytes size) const;

    Shared<Counter> counters_;
    FileDescriptor starting_gate_;
    Tasks tasks_{"a reader"};
    int earlier_niceness_;
};

}  // namespace wfq::bench
