// SPDX-License-Identifier: MIT
#pragma once

#include "bench/run/job.hpp"
#include "results/results.hpp"
#include "system/process.hpp"
#include "system/signals.hpp"

namespace wfq::bench {

/// fio's own count for one reporting group.
struct FioTotals {
    double bytes = 0;
    double requests = 0;
    results::Latency latency{};
    /// When it began to count, which fio says from 3.36 on.
    std::optional<std::chrono::system_clock::time_point> began = std::nullopt;
};

/// Reads fio's JSON, which may follow lines of plain text. Throws if a job failed.
std::vector<FioTotals> parse_fio_output(std::string_view output);

/// Throws unless fio can be run.
void require_fio();

/// Has fio parse each job's options, and throws its complaint. Nothing is run.
void check_with_fio(const Workload& workload);

/// A running fio.
class Fio {
public:
    Fio(const std::string& job_file, const Cgroup& group, bool read_only);

    /// Throws, with fio's complaint, if it has ended.
    void require_running();
    /// Asks the jobs to end after their current request.
    void stop();
    /// Waits for the end.
    std::vector<FioTotals> finish(Signals& signals);

private:
    [[nodiscard]] Error failure(const std::string& cause) const;

    FileDescriptor input_;
    FileDescriptor output_;
    FileDescriptor errors_;
    Process process_;
};

}  // namespace wfq::bench
