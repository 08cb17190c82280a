// SPDX-License-Identifier: MIT
#pragma once

#include "system/file.hpp"
#include "system/units.hpp"

#include <csignal>
#include <initializer_list>
#include <optional>

namespace wfq {

/// While it lives, the given signals wait to be asked for instead of ending the program, so that
/// destructors get to clean up. Create it before any thread, since threads inherit the mask.
class Signals {
public:
    explicit Signals(std::initializer_list<int> numbers = {SIGINT, SIGTERM, SIGHUP});
    Signals(const Signals&) = delete;
    Signals& operator=(const Signals&) = delete;
    ~Signals();

    /// Readable while a signal waits.
    [[nodiscard]] int fd() const { return fd_.get(); }
    /// Takes the next signal, waiting up to `timeout` for one.
    std::optional<int> wait(Duration timeout = {});
    /// Whether the signal last taken came from the terminal, which tells our children itself.
    [[nodiscard]] bool came_from_terminal() const { return from_terminal_; }
    /// Sleeps, but throws Error as soon as a signal comes. With no time it only checks.
    void sleep_or_throw(Duration time = {});

private:
    sigset_t earlier_mask_{};
    FileDescriptor fd_;
    bool from_terminal_ = false;
};

/// Waits up to `timeout` for any of `fds` to be readable or closed; negative ones are ignored.
bool wait_readable(std::initializer_list<int> fds, Duration timeout);

}  // namespace wfq
