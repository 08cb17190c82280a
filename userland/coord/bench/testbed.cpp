// SPDX-License-Identifier: MIT
#include "coord/bench/testbed.hpp"

#include "coord/launch.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

namespace wfq::coord::bench {
namespace {

void run_to_success(const std::vector<std::string>& command, const std::string& fix) {
    try {
        const Captured ended = capture(command);
        if (ended.status != 0) {
            throw Error(fmt::format("{} failed: {}", command.back(), ended.output), fix);
        }
    } catch (const SystemError& error) {
        throw Error(error.what(), fix);
    }
}

}  // namespace

Testbed::Scratch::Scratch(const std::filesystem::path& parent) {
    std::string name = std::filesystem::absolute(parent) / "wfq-coord-bench-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) {
        const int code = errno;
        throw SystemError("make a folder in " + parent.string(), code,
                          "give a writable folder on the shared file system");
    }
    path = name;
}

Testbed::Scratch::~Scratch() {
    std::error_code ignored;
    remove_all(path, ignored);
}

Testbed::Testbed(Options options) : options_(std::move(options)), scratch_(options_.folder) {
    if (options_.program.empty()) {
        options_.program = folder() / "strided";
        run_to_success({"mpicc", "-O2", "-o", options_.program, companion_file("strided.c")},
                       "install MPI (apt install libopenmpi-dev openmpi-bin), or give --program");
    }
}

std::filesystem::path Testbed::file(std::size_t job, Bytes size) {
    while (files_.size() <= job) {
        files_.push_back(folder() / fmt::format("job{}", files_.size()));
    }
    const FileDescriptor file = open_file(files_[job], O_WRONLY | O_CREAT | O_APPEND);
    const std::string zeroes(1U << 20U, 0);
    for (Bytes length{file_size(files_[job])}; length < size; length += Bytes{zeroes.size()}) {
        write_all(file.get(), zeroes);
        signals_.sleep_or_throw();
    }
    if (fsync(file.get()) != 0) {
        throw SystemError("write " + files_[job].string());
    }
    return files_[job];
}

void Testbed::empty_caches() {
    for (const auto& file : files_) {
        posix_fadvise(open_file(file, O_RDONLY).get(), 0, 0, POSIX_FADV_DONTNEED);
    }
    if (!options_.before_each.empty()) {
        run_to_success({"sh", "-c", options_.before_each}, "check --before-each");
    }
}

Crowd::Coordinator::Coordinator(const Rules& rules)
    : server(Address::parse(":0"), {}, rules), thread([this] { server.run(); }) {}

Crowd::Crowd(Testbed& testbed, const std::vector<Member>& members,
             const std::optional<Rules>& rules)
    : testbed_(testbed) {
    if (rules) {
        coordinator_.emplace(*rules);
    }
    const Options& options = testbed.options();
    for (const Member& member : members) {
        const std::filesystem::path file = testbed.file(jobs_.size(), member.file_size);
        std::vector<std::string> command;
        if (coordinator_) {
            command = client_environment({.server = coordinator_->server.address(),
                                          .prefixes = {file},
                                          .job = file.filename(),
                                          .weight = member.weight,
                                          .period = member.period},
                                         options.program);
        }
        command.insert(command.begin(), "env");
        command.insert(command.end(), options.launcher.begin(), options.launcher.end());
        command.insert(command.end(), {"-n", std::to_string(member.ranks), options.program, file});
        jobs_.emplace_back(command, testbed.signals()).wait_until_ready();
    }
}

std::vector<Outcome> Crowd::run(const std::vector<std::optional<Task>>& tasks) {
    testbed_.empty_caches();
    const auto start = std::chrono::system_clock::now() + std::chrono::milliseconds(250);
    for (std::size_t job = 0; job < tasks.size(); ++job) {
        if (tasks[job]) {
            jobs_.at(job).begin(*tasks[job], start);
        }
    }
    std::vector<Outcome> outcomes;
    for (std::size_t job = 0; job < tasks.size(); ++job) {
        if (!tasks[job]) {
            continue;
        }
        const Outcome& outcome = outcomes.emplace_back(jobs_[job].finish());
        if (!tasks[job]->stop_after &&
            outcome.bytes.count != tasks[job]->bytes.count * tasks[job]->cycles) {
            throw Error(fmt::format("job {} did not read all of its bytes", job));
        }
        read_ += outcome.bytes;
    }
    if (coordinator_) {
        check_coordinated();
    }
    return outcomes;
}

/// Clients fail open, so a run that never reached the server would look like any other.
void Crowd::check_coordinated() {
    Bytes seen;
    for (const JobStatus& job : query_status(coordinator_->server.address(), {}).jobs) {
        seen += Bytes{job.read_bytes};
    }
    if (seen.count < read_.count / 100 * 99) {
        throw Error(fmt::format("the coordinator saw {} of the {} that were read", to_string(seen),
                                to_string(read_)),
                    "use a launcher that keeps the environment and the ranks on this machine");
    }
}

}  // namespace wfq::coord::bench
