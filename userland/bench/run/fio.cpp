// SPDX-License-Identifier: MIT
#include "bench/run/fio.hpp"

#include "bench/load/memory_file.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <cstring>

namespace wfq::bench {
namespace {

std::vector<std::string> fio_command(bool read_only) {
    std::vector<std::string> command{"fio", "--output-format=json", "--eta=never"};
    if (read_only) {
        command.emplace_back("--readonly");
    }
    command.emplace_back("-");
    return command;
}

FioTotals totals_of(const nlohmann::json& job) {
    if (const int code = job.at("error"); code != 0) {
        throw Error(fmt::format("a job ended with '{}'", std::strerror(code)));
    }
    FioTotals totals;
    if (const std::int64_t began = job.value("job_start", std::int64_t{0}); began > 0) {
        totals.began.emplace(std::chrono::milliseconds(began));
    }
    double busiest = 0;
    for (const auto* direction : {"read", "write"}) {
        const auto& flow = job.at(direction);
        const double requests = flow.at("total_ios");
        totals.bytes += flow.at("io_bytes").get<double>();
        totals.requests += requests;
        if (requests > busiest) {
            busiest = requests;
            const auto marks = flow.at("clat_ns").value("percentile", nlohmann::json::object());
            totals.latency = {marks.value("50.000000", 0.0) / 1e3,
                              marks.value("99.000000", 0.0) / 1e3};
        }
    }
    return totals;
}

}  // namespace

std::vector<FioTotals> parse_fio_output(std::string_view output) {
    try {
        const auto start = output.starts_with('{') ? 0 : output.find("\n{");
        const auto json = nlohmann::json::parse(output.substr(std::min(start, output.size())));
        std::vector<FioTotals> totals;
        for (const auto& job : json.at("jobs")) {
            totals.push_back(totals_of(job));
        }
        return totals;
    } catch (const nlohmann::json::exception&) {
        throw Error("it gave no figures");
    }
}

void require_fio() {
    if (const auto version = capture({"fio", "--version"}); version.status != 0) {
        throw Error(fmt::format("fio does not run: {:.300}", trim(version.output)), "reinstall it");
    }
}

void check_with_fio(const Workload& workload) {
    for (const auto& job : workload.jobs) {
        const auto input = memory_file("[job]\nfilename=/dev/null\nsize=1g\n" + job.option_lines());
        const auto errors = memory_file();
        Process fio({"fio", "--parse-only", "-"}, {{}, input.get(), errors.get(), errors.get()});
        if (fio.wait() != 0) {
            throw Error(fmt::format("fio refuses the job '{}' of {}: {}", job.name, workload.name,
                                    complaint_in(errors)),
                        "correct the value; `fio --cmdhelp=OPTION` says what it may be");
        }
    }
}

Fio::Fio(const std::string& job_file, const Cgroup& group, bool read_only)
    : input_(memory_file(job_file)),
      output_(memory_file()),
      errors_(memory_file()),
      process_(fio_command(read_only), {group, input_.get(), output_.get(), errors_.get(), true}) {}

Error Fio::failure(const std::string& cause) const {
    const auto complaint = complaint_in(errors_);
    return Error(fmt::format("fio failed: {}{}{}", cause, complaint.empty() ? "" : ": ", complaint),
                 "check the job's options, and that the disk works and supports direct I/O");
}

void Fio::require_running() {
    if (process_.try_wait()) {
        throw failure("it ended early");
    }
}

void Fio::stop() {
    process_.signal(SIGTERM);
}

std::vector<FioTotals> Fio::finish(Signals& signals) {
    while (!process_.try_wait()) {
        signals.sleep_or_throw(std::chrono::milliseconds(20));
    }
    try {
        return parse_fio_output(written_to(output_));
    } catch (const Error& error) {
        throw failure(error.what());
    }
}

}  // namespace wfq::bench
