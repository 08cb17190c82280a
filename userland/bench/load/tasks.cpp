// SPDX-License-Identifier: MIT
#include "bench/load/tasks.hpp"

#include "bench/load/memory_file.hpp"

#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>

namespace wfq::bench {

Tasks::Tasks(std::string name) : name_(std::move(name)), complaints_(memory_file()) {}

void Tasks::kill_all() {
    for (const auto pid : running_) {
        kill(pid, SIGKILL);
    }
    for (const auto pid : running_) {
        TEMP_FAILURE_RETRY(waitpid(pid, nullptr, 0));
    }
    running_.clear();
}

void Tasks::start(const Cgroup& group, const std::function<void()>& body) {
    const auto pid = fork();
    if (pid < 0) {
        throw SystemError("start " + name_);
    }
    if (pid > 0) {
        running_.push_back(pid);
        return;
    }
    // The child must never return, or it would run the parent's destructors and undo its work.
    try {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        group.add_process(getpid());
        body();
        _exit(0);
    } catch (const std::exception& error) {
        dprintf(complaints_.get(), "%s\n", error.what());
    }
    _exit(1);
}

bool Tasks::poll() {
    bool failed = false;
    std::erase_if(running_, [&](pid_t pid) {
        int status = 0;
        const bool ended = waitpid(pid, &status, WNOHANG) != 0;
        failed |= status != 0;
        return ended;
    });
    if (failed) {
        const auto complaint = complaint_in(complaints_);
        throw Error(
            fmt::format("{} failed: {}", name_, complaint.empty() ? "it was killed" : complaint),
            "remove the cause, and run the same command again to resume");
    }
    return !running_.empty();
}

void Tasks::wait(Signals& signals, const std::function<bool()>& enough) {
    while (poll() && !enough()) {
        signals.sleep_or_throw(poll_interval);
    }
}

}  // namespace wfq::bench
