// SPDX-License-Identifier: MIT
#pragma once

#include "system/cgroup.hpp"
#include "system/file.hpp"

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

namespace wfq {

struct SpawnOptions {
    /// Joined before the program starts, so that all of its I/O is charged there.
    std::optional<Cgroup> cgroup = std::nullopt;
    /// Descriptors for its standard streams; -1 shares ours.
    int input = -1;
    int output = -1;
    int errors = -1;
    /// Keeps the terminal's Ctrl-C from it, for a parent that stops it in good order.
    bool own_process_group = false;
};

/// The program is missing, or cannot be executed.
class StartError : public SystemError {
public:
    using SystemError::SystemError;
};

/// A child process, which is killed if it outlives this object or the thread that started it.
class Process {
public:
    /// Looks `command[0]` up in PATH. Throws SystemError if it cannot be started.
    explicit Process(const std::vector<std::string>& command, const SpawnOptions& options = {});
    Process(Process&& other) noexcept;
    Process& operator=(Process&&) = delete;
    ~Process();

    [[nodiscard]] pid_t pid() const { return pid_; }
    void signal(int number) const;
    /// Its exit status as a shell gives it: 128 plus the number of a fatal signal.
    int wait();
    /// None while it runs.
    std::optional<int> try_wait();

private:
    std::optional<int> reap(int flags);

    pid_t pid_ = -1;
    std::optional<int> status_;
};

struct Captured {
    int status = 0;
    std::string output;  ///< Standard output and error together; at most 64 MiB.
};

/// Runs a command to its end.
Captured capture(const std::vector<std::string>& command);

}  // namespace wfq
