// SPDX-License-Identifier: MIT
#include "system/signals.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <vector>

namespace wfq {

Signals::Signals(std::initializer_list<int> numbers) {
    sigset_t mask;
    sigemptyset(&mask);
    for (const int number : numbers) {
        sigaddset(&mask, number);
    }
    fd_.reset(signalfd(-1, &mask, SFD_CLOEXEC | SFD_NONBLOCK));
    if (!fd_) {
        throw SystemError("watch for signals");
    }
    pthread_sigmask(SIG_BLOCK, &mask, &earlier_mask_);
}

Signals::~Signals() {
    // A second Ctrl-C during the clean-up must not turn into a kill now.
    while (wait()) {
    }
    pthread_sigmask(SIG_SETMASK, &earlier_mask_, nullptr);
}

std::optional<int> Signals::wait(Duration timeout) {
    signalfd_siginfo info{};
    if (wait_readable({fd()}, timeout) && read(fd(), &info, sizeof info) > 0) {
        from_terminal_ = info.ssi_code == SI_KERNEL && info.ssi_signo != SIGHUP;
        return static_cast<int>(info.ssi_signo);
    }
    return std::nullopt;
}

void Signals::sleep_or_throw(Duration time) {
    if (const auto number = wait(time)) {
        throw Error(fmt::format("stopped by SIG{}", sigabbrev_np(*number)));
    }
}

bool wait_readable(std::initializer_list<int> fds, Duration timeout) {
    std::vector<pollfd> watched;
    for (const int fd : fds) {
        watched.push_back({fd, POLLIN, 0});
    }
    const auto nanoseconds = std::max(timeout, Duration{}).count();
    const timespec limit{nanoseconds / std::nano::den, nanoseconds % std::nano::den};
    return ppoll(watched.data(), watched.size(), &limit, nullptr) > 0;
}

}  // namespace wfq
