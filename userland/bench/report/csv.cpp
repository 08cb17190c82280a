// SPDX-License-Identifier: MIT
#include "bench/report/document.hpp"
#include "results/scores.hpp"
#include "system/text.hpp"

#include <fmt/format.h>

#include <cmath>

namespace wfq::report {
namespace {

std::string csv_field(const results::Value& value) {
    if (const auto* figure = std::get_if<double>(&value)) {
        return std::isfinite(*figure) ? fmt::format("{:.10g}", *figure) : "";
    }
    auto text = printable(std::get<std::string>(value));
    // A spreadsheet would run it as a formula.
    if (trim(text).find_first_of("=+-@") == 0) {
        text.insert(0, 1, '\'');
    }
    if (text.find_first_of("\",;") == std::string::npos) {
        return text;
    }
    std::string quoted = "\"";
    for (const char byte : text) {
        quoted.append(byte == '"' ? 2 : 1, byte);
    }
    return quoted + '"';
}

/// What the figures of some rows are about.
struct Subject {
    std::string experiment;
    std::string name;
    std::string policy{};
    double repetition = NAN;
    std::string group{};
};

class CsvRows {
public:
    using Figures = std::vector<std::pair<std::string, results::Value>>;

    void add(const Subject& subject, const Figures& figures) {
        for (const auto& [metric, value] : figures) {
            text += fmt::format("{},{},{},{},{},{},{},{}\n", csv_field(source),
                                csv_field(subject.experiment), csv_field(subject.name),
                                csv_field(subject.policy), csv_field(subject.repetition),
                                csv_field(subject.group), csv_field(metric), csv_field(value));
        }
    }

    std::string source;
    std::string text = "source,experiment,case,policy,repetition,group,metric,value\n";
};

std::string joined(const std::vector<std::string>& flags) {
    return fmt::format("{}", fmt::join(flags, " "));
}

void add_run(CsvRows& rows, const results::Run& run) {
    Subject subject{"matrix", run.workload, run.policy, static_cast<double>(run.repetition)};
    rows.add(subject, {{"worst_guarantee", results::worst_guarantee(run)},
                       {"use", results::use(run)},
                       {"target_rate", results::target_of(run).rate},
                       {"total_rate", results::total_rate(run)},
                       {"cpu_busy", run.cpu_busy},
                       {"flags", joined(run.flags)},
                       {"target_p99_us", results::target_p99_us(run)}});
    for (const auto& group : run.groups) {
        subject.group = group.name;
        rows.add(subject, {{"weight", static_cast<double>(group.weight)},
                           {"rate", group.rate},
                           {"fio_rate", group.fio_rate},
                           {"alone_rate", group.alone_rate},
                           {"guarantee", results::guarantee(group)},
                           {"p50_us", group.latency.p50_us},
                           {"p99_us", group.latency.p99_us},
                           {"fio_p50_us", group.fio_latency.p50_us},
                           {"fio_p99_us", group.fio_latency.p99_us}});
    }
}

void add_program_run(CsvRows& rows, const results::ProgramRun& run) {
    Subject subject{"programs", run.workload, run.policy, static_cast<double>(run.repetition)};
    rows.add(subject,
             {{"seconds", run.seconds}, {"cpu_busy", run.cpu_busy}, {"flags", joined(run.flags)}});
    subject.group = "program";
    rows.add(subject, {{"per_second", run.program.per_second},
                       {"mean_ms", run.program.mean_ms},
                       {"median_ms", run.program.median_ms},
                       {"slowest_ms", run.program.slowest_ms},
                       {"alone_per_second", run.program_alone.per_second},
                       {"alone_mean_ms", run.program_alone.mean_ms},
                       {"guarantee", results::program_guarantee(run)}});
    subject.group = "neighbour";
    rows.add(subject, {{"unit", run.neighbour_unit},
                       {"rate", run.neighbour_rate},
                       {"alone_rate", run.neighbour_alone_rate},
                       {"guarantee", results::neighbour_guarantee(run)}});
}

void add_experiment(CsvRows& rows, const results::Experiment& experiment) {
    const auto& table = experiment.table;
    for (const auto& row : table.rows) {
        const auto* name = std::get_if<std::string>(&row.front());
        CsvRows::Figures figures;
        for (std::size_t column = 1; column < row.size(); ++column) {
            figures.emplace_back(table.columns.at(column), row[column]);
        }
        rows.add({experiment.title, name != nullptr ? *name : csv_field(row.front())}, figures);
    }
}

}  // namespace

std::string csv(Files files) {
    CsvRows rows;
    const auto names = source_names(files);
    for (std::size_t index = 0; index < files.size(); ++index) {
        const auto& file = files[index];
        rows.source = names[index];
        for (const auto& solo : file.solos) {
            rows.add({"alone", solo.job, "none", static_cast<double>(solo.repetition)},
                     {{"rate", solo.rate}, {"flags", joined(solo.flags)}});
        }
        for (const auto& run : file.runs) {
            add_run(rows, run);
        }
        for (const auto& run : file.share_runs) {
            rows.add({"shares", run.workload, run.policy, static_cast<double>(run.repetition)},
                     {{"total_rate", run.rate},
                      {"mean_error_points", run.mean_error_points},
                      {"worst_error_points", run.worst_error_points},
                      {"flags", joined(run.flags)}});
        }
        for (const auto& run : file.cpu_runs) {
            rows.add({"cpu", std::to_string(run.groups), run.policy,
                      static_cast<double>(run.repetition)},
                     {{"ns_per_request", run.ns_per_request}});
        }
        for (const auto& run : file.enforcing_runs) {
            rows.add({"cpu-enforcing", std::to_string(run.groups), run.policy,
                      static_cast<double>(run.repetition)},
                     {{"ns_per_request", run.ns_per_request},
                      {"misplaced_percent", run.misplaced_percent}});
        }
        for (const auto& run : file.program_runs) {
            add_program_run(rows, run);
        }
        for (const auto& experiment : file.experiments) {
            add_experiment(rows, experiment);
        }
    }
    return rows.text;
}

}  // namespace wfq::report
