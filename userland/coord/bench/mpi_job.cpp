// SPDX-License-Identifier: MIT
#include "coord/bench/mpi_job.hpp"

#include "system/text.hpp"

#include <fmt/core.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <thread>

namespace wfq::coord::bench {

/// Sockets, so that writing to a job that has died raises no SIGPIPE.
MpiJob::Pipe::Pipe() {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
        throw SystemError("make a socket pair");
    }
    ours.reset(ends[0]);
    theirs.reset(ends[1]);
}

MpiJob::MpiJob(const std::vector<std::string>& command, Signals& signals)
    : signals_(signals),
      process_(command, {.input = tasks_.theirs.get(),
                         .output = replies_.theirs.get(),
                         .own_process_group = true}) {
    tasks_.theirs.reset();
    replies_.theirs.reset();
}

MpiJob::~MpiJob() {
    // A launcher that is killed outright leaves its ranks behind.
    tasks_.ours.reset();
    if (!idle_) {
        process_.signal(SIGTERM);
    }
    for (int tries = 0; tries < 200 && !process_.try_wait(); ++tries) {
        std::this_thread::sleep_for(std::chrono::milliseconds(50));
    }
}

void MpiJob::begin(const Task& task, std::chrono::system_clock::time_point start) {
    idle_ = false;
    start_ = start.time_since_epoch();
    const Duration stop = task.stop_after ? start_ + *task.stop_after : Duration::max();
    const std::string line =
        fmt::format("{:d} {} {} {} {} {} {}\n", task.collective, task.block.count, task.bytes.count,
                    task.cycles, task.pause.count(), start_.count(), stop.count());
    send(tasks_.ours.get(), line.data(), line.size(), MSG_NOSIGNAL);
}

Outcome MpiJob::finish() {
    const std::string line = reply("done");
    const auto words = split(line);
    if (words.size() != 2 || !parse_unsigned(words[0]) || !parse_unsigned(words[1])) {
        throw Error("an MPI job answered '" + line + "'", "build --program from strided.c");
    }
    return {Bytes{*parse_unsigned(words[0])}, Duration(*parse_unsigned(words[1])) - start_};
}

std::string MpiJob::reply(std::string_view word) {
    constexpr std::size_t longest_line = 256;
    for (std::string line;;) {
        const bool readable =
            wait_readable({replies_.ours.get(), signals_.fd()}, std::chrono::seconds(1));
        signals_.sleep_or_throw();
        char letter = 0;
        if (readable ? read(replies_.ours.get(), &letter, 1) != 1
                     : process_.try_wait().has_value()) {
            throw Error("an MPI job ended early", "see its messages above, and check --launcher");
        }
        if (letter == '\n' && line.starts_with(word)) {
            idle_ = true;
            return line.substr(word.size());
        }
        if (letter == '\n') {
            line.clear();
        } else if (readable && line.size() < longest_line) {
            line += letter;
        }
    }
}

}  // namespace wfq::coord::bench
