// SPDX-License-Identifier: MIT
#pragma once

#include "system/process.hpp"
#include "system/signals.hpp"
#include "system/units.hpp"

namespace wfq::coord::bench {

/// One run of strided.c. Each cycle pauses, then reads the next `bytes` of the job's file.
struct Task {
    Bytes block;
    Bytes bytes;
    bool collective = false;
    int cycles = 1;
    Duration pause{};
    std::optional<Duration> stop_after{};
};

struct Outcome {
    Bytes bytes;
    Duration elapsed;
};

/// A running strided.c. Its waits throw if a signal comes.
class MpiJob {
public:
    MpiJob(const std::vector<std::string>& command, Signals& signals);
    MpiJob(const MpiJob&) = delete;
    MpiJob& operator=(const MpiJob&) = delete;
    ~MpiJob();

    void wait_until_ready() { reply("ready"); }
    void begin(const Task& task, std::chrono::system_clock::time_point start);
    Outcome finish();

private:
    struct Pipe {
        Pipe();
        FileDescriptor ours;
        FileDescriptor theirs;
    };

    /// The rest of the next line that starts with `word`.
    std::string reply(std::string_view word);

    Signals& signals_;
    Pipe tasks_;
    Pipe replies_;
    Process process_;
    Duration start_{};
    bool idle_ = false;
};

}  // namespace wfq::coord::bench
