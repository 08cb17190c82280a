// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/weights/hierarchy.hpp"

namespace wfq::usage {

/// A process's I/O on all disks together. A buffered write counts when it is made.
struct ProcessIo {
    pid_t pid = 0;
    std::string name;
    Rate read = {};
    Rate write = {};

    [[nodiscard]] double throughput() const {
        return read.bytes_per_second + write.bytes_per_second;
    }
};

/// By the id of the group that their I/O counts for, busiest first.
using Processes = std::map<std::uint64_t, std::vector<ProcessIo>>;

/// Follows /proc/PID/io. A process that this user may not look into shows no I/O.
class ProcessMeter {
public:
    ProcessMeter(Machine machine, const weights::Hierarchy& nodes);

    /// What each process did since the last call. The root's idle ones, which are mostly the
    /// kernel's threads, are left out.
    Processes sample(const weights::Hierarchy& nodes, Duration elapsed);

private:
    Machine machine_;
    /// Bytes read and written.
    std::map<pid_t, std::pair<Bytes, Bytes>> totals_;
};

/// For each thread in or below `group` that sleeps uninterruptibly now, the kernel function that it
/// sleeps in, or "" if that is hidden. Only the first thousand threads are looked at.
std::vector<std::string> blocked_threads(const Machine& machine, const Cgroup& group);

}  // namespace wfq::usage
