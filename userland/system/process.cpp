// SPDX-License-Identifier: MIT
#include "system/process.hpp"

#include "system/file.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

namespace wfq {
namespace {

constexpr std::size_t capture_limit = std::size_t{64} << 20U;

struct Pipe {
    FileDescriptor reader;
    FileDescriptor writer;

    Pipe() {
        std::array<int, 2> ends{};
        if (pipe2(ends.data(), O_CLOEXEC) != 0) {
            throw SystemError("create a pipe");
        }
        reader.reset(ends[0]);
        writer.reset(ends[1]);
    }
};

struct StartFailure {
    bool joining_cgroup = false;
    int code = 0;
};

/// Runs in the child, between fork and exec, so it must not allocate. Returns only on failure.
StartFailure become(char* const* arguments, const SpawnOptions& options, int cgroup_procs) {
    if (cgroup_procs >= 0 && write(cgroup_procs, "0", 1) < 0) {
        return {true, errno};
    }
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (options.own_process_group) {
        setpgid(0, 0);
    }
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, nullptr);
    int stream = STDIN_FILENO;
    for (const int fd : {options.input, options.output, options.errors}) {
        if (fd >= 0 && dup2(fd, stream) < 0) {
            return {false, errno};
        }
        ++stream;
    }
    execvp(arguments[0], arguments);
    return {false, errno};
}

}  // namespace

Process::Process(const std::vector<std::string>& command, const SpawnOptions& options) {
    const std::string& program = command.at(0);
    std::vector<char*> arguments;
    arguments.reserve(command.size() + 1);
    for (const auto& word : command) {
        arguments.push_back(const_cast<char*>(word.c_str()));
    }
    arguments.push_back(nullptr);
    const auto cgroup_procs = options.cgroup
                                  ? open_file(options.cgroup->folder() / "cgroup.procs", O_WRONLY)
                                  : FileDescriptor{};
    Pipe report;
    StartFailure failure;
    pid_ = fork();
    if (pid_ < 0) {
        throw SystemError("start " + program);
    }
    if (pid_ == 0) {
        failure = become(arguments.data(), options, cgroup_procs.get());
        _exit(write(report.writer.get(), &failure, sizeof failure) < 0 ? 126 : 127);
    }
    report.writer.reset();
    if (TEMP_FAILURE_RETRY(read(report.reader.get(), &failure, sizeof failure)) > 0) {
        wait();
        if (failure.joining_cgroup && options.cgroup) {
            throw SystemError("join the cgroup " + options.cgroup->path(), failure.code);
        }
        throw StartError("run " + program, failure.code,
                         failure.code == ENOENT ? "install it, or check its name and PATH"
                                                : "check that it is an executable file");
    }
}

Process::Process(Process&& other) noexcept
    : pid_(std::exchange(other.pid_, -1)), status_(other.status_) {}

Process::~Process() {
    if (pid_ > 0 && !status_) {
        signal(SIGKILL);
        TEMP_FAILURE_RETRY(waitpid(pid_, nullptr, 0));
    }
}

void Process::signal(int number) const {
    if (pid_ > 0 && !status_) {
        ::kill(pid_, number);
    }
}

std::optional<int> Process::reap(int flags) {
    if (!status_) {
        int status = 0;
        const auto reaped = TEMP_FAILURE_RETRY(waitpid(pid_, &status, flags));
        if (reaped < 0) {
            throw SystemError("wait for a child process");
        }
        if (reaped > 0) {
            status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
        }
    }
    return status_;
}

int Process::wait() {
    return reap(0).value_or(0);
}

std::optional<int> Process::try_wait() {
    return reap(WNOHANG);
}

Captured capture(const std::vector<std::string>& command) {
    Pipe pipe;
    Process child{command, {.output = pipe.writer.get(), .errors = pipe.writer.get()}};
    pipe.writer.reset();
    auto output = read_all(pipe.reader.get(), "the output of " + command.front(), capture_limit);
    return {child.wait(), std::move(output)};
}

}  // namespace wfq
