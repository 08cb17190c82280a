// SPDX-License-Identifier: MIT
#pragma once

#include "system/cgroup.hpp"
#include "system/signals.hpp"

#include <functional>

namespace wfq::bench {

/// How often the benchmark looks at something that it waits for.
inline constexpr Duration poll_interval = std::chrono::milliseconds(20);

/// Functions that run in forked processes, since a cgroup's I/O is that of whole processes. They
/// are killed if they outlive this object or this process, which must have only one thread.
class Tasks {
public:
    /// `name` says in an error what failed.
    explicit Tasks(std::string name);
    Tasks(const Tasks&) = delete;
    Tasks& operator=(const Tasks&) = delete;
    ~Tasks() { kill_all(); }

    void start(const Cgroup& group, const std::function<void()>& body);
    void kill_all();
    /// Whether any is left. Throws if one has thrown, or was killed.
    bool poll();
    /// Waits until all have ended, or until `enough` says so.
    void wait(
        Signals& signals, const std::function<bool()>& enough = [] { return false; });

private:
    std::string name_;
    FileDescriptor complaints_;
    std::vector<pid_t> running_;
};

}  // namespace wfq::bench
