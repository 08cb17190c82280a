// SPDX-License-Identifier: MIT
#include "results/file.hpp"

#include "system/file.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <limits>

namespace wfq::results {
namespace {

using Json = nlohmann::json;

constexpr std::string_view format_name = "wfq-results";
constexpr auto remake = "give a file that wfqctl wrote, or run the benchmark again";

/// JSON has no NaN: it is written as null.
double figure(const Json& json) {
    return json.is_null() ? std::numeric_limits<double>::quiet_NaN() : json.get<double>();
}

std::vector<double> figures(const Json& json) {
    std::vector<double> values;
    for (const auto& value : json.get_ref<const Json::array_t&>()) {
        values.push_back(figure(value));
    }
    return values;
}

constexpr std::array<std::string_view, 3> chart_kinds{"bar", "stacked_bar", "line"};

}  // namespace

static void to_json(Json& json, ChartKind kind) {
    json = chart_kinds.at(static_cast<std::size_t>(kind));
}

static void from_json(const Json& json, ChartKind& kind) {
    const auto* found = std::ranges::find(chart_kinds, json.get<std::string>());
    if (found == chart_kinds.end()) {
        throw Error("a chart is of an unknown kind", remake);
    }
    kind = static_cast<ChartKind>(found - chart_kinds.begin());
}

static void to_json(Json& json, const Series& series) {
    json = {{"name", series.name}, {"values", series.values}, {"x", series.x}};
}

static void from_json(const Json& json, Series& series) {
    series = {json.at("name").get<std::string>(), figures(json.at("values")),
              figures(json.at("x"))};
}

static void to_json(Json& json, const Table& table) {
    json = {{"columns", table.columns}, {"rows", Json::array()}};
    for (const auto& row : table.rows) {
        auto& values = json["rows"].emplace_back(Json::array());
        for (const auto& value : row) {
            std::visit([&](const auto& held) { values.push_back(held); }, value);
        }
    }
}

static void from_json(const Json& json, Table& table) {
    json.at("columns").get_to(table.columns);
    for (const auto& row : json.at("rows").get_ref<const Json::array_t&>()) {
        auto& values = table.rows.emplace_back();
        for (const auto& value : row.get_ref<const Json::array_t&>()) {
            values.push_back(value.is_string() ? Value{value.get<std::string>()} : figure(value));
        }
    }
}

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Chart, kind, title, x_label, y_label, categories, series,
                                   logarithmic)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Experiment, title, method, table, charts)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Disk, name, model, bytes, rotational, modelled)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Unavailable, name, reason)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Latency, p50_us, p99_us)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Solo, job, repetition, rate, requests_per_second, flags)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Group, name, weight, target, rate, fio_rate, alone_rate, on_rate,
                                   due_rate, latency, fio_latency, timeline)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Run, workload, policy, repetition, seconds, cpu_busy, flags,
                                   groups)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ShareRun, workload, policy, repetition, rate, mean_error_points,
                                   worst_error_points, flags, shares)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(CpuRun, policy, groups, repetition, requests, ns_per_request)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(EnforcingRun, policy, groups, repetition, requests,
                                   ns_per_request, misplaced_percent)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Timing, per_second, mean_ms, median_ms, slowest_ms)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ProgramRun, workload, policy, repetition, seconds, cpu_busy,
                                   flags, share, program, program_alone, neighbour_unit,
                                   neighbour_rate, neighbour_alone_rate)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Results, label, created, kernel, wfq_version, complete, disk,
                                   settings, disk_figures, unavailable, solos, runs, share_runs,
                                   cpu_runs, experiments)

namespace {

/// Calls `visit(key, member)` for those that the first writers of version 1 did not know.
template <typename AnyResults, typename Visit>
void each_optional_member(AnyResults& results, Visit visit) {
    visit("enforcing_runs", results.enforcing_runs);
    visit("program_solos", results.program_solos);
    visit("program_runs", results.program_runs);
}

void require(bool sound, std::string_view subject, std::string_view fault) {
    if (!sound) {
        throw Error(fmt::format("'{}' {}", subject, fault), remake);
    }
}

/// What the report relies on, beyond the types.
void check_shapes(const Results& results) {
    for (const auto& experiment : results.experiments) {
        for (const auto& row : experiment.table.rows) {
            require(!row.empty() && row.size() == experiment.table.columns.size(), experiment.title,
                    "has a row that does not match its columns");
        }
        for (const auto& chart : experiment.charts) {
            for (const auto& series : chart.series) {
                const bool line = chart.kind == ChartKind::line;
                require(series.values.size() == (line ? series.x.size() : chart.categories.size()),
                        series.name, "does not have one value for each point of its chart");
            }
        }
    }
    for (const auto& run : results.runs) {
        require(!run.groups.empty(), run.workload, "has a run with no groups");
    }
    for (const auto& run : results.share_runs) {
        for (const auto& series : run.shares) {
            require(series.values.size() == series.x.size(), run.workload, "has ragged shares");
        }
    }
}

Json parse_json(std::string_view text) {
    if (text.size() > max_file_bytes) {
        throw Error(fmt::format("it is over the limit of {} MiB", max_file_bytes >> 20U), remake);
    }
    // The library's own depth callback makes long arrays quadratic.
    int depth = 0;
    bool quoted = false;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const char byte = text[at];
        if (quoted && byte == '\\') {
            ++at;
        } else if (byte == '"') {
            quoted = !quoted;
        } else if (!quoted && (byte == ']' || byte == '}')) {
            --depth;
        } else if (!quoted && (byte == '[' || byte == '{') && ++depth > max_nesting) {
            throw Error(fmt::format("it nests deeper than {} levels", max_nesting), remake);
        }
    }
    if (text.starts_with("\xff\xfe") || text.starts_with("\xfe\xff")) {
        throw Error("it is in UTF-16", "save it as UTF-8");
    }
    try {
        return Json::parse(text);
    } catch (const Json::parse_error& error) {
        throw Error(error.byte > text.size() ? "it is empty or truncated"
                                             : fmt::format("it is not JSON (byte {})", error.byte),
                    remake);
    }
}

}  // namespace

std::string serialize(const Results& results) {
    check_shapes(results);
    Json json = results;
    each_optional_member(results, [&](const char* key, const auto& member) { json[key] = member; });
    json["format"] = format_name;
    json["version"] = format_version;
    return json.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

Results parse(std::string_view text) {
    try {
        const Json json = parse_json(text);
        if (!json.contains("format") || json["format"] != format_name) {
            throw Error("it is JSON, but not a wfq results file", remake);
        }
        if (json.at("version") != format_version) {
            throw Error(fmt::format("it is of format version {:.20}, and this wfqctl reads {}",
                                    json["version"].dump(), format_version),
                        "use the wfqctl that wrote it, or a later one");
        }
        auto results = json.get<Results>();
        each_optional_member(results, [&](const char* key, auto& member) {
            if (json.contains(key)) {
                json[key].get_to(member);
            }
        });
        check_shapes(results);
        return results;
    } catch (const Json::exception& error) {
        const std::string_view cause = error.what();
        throw Error(fmt::format("it is damaged:{:.200}", cause.substr(cause.find(']') + 1)),
                    remake);
    }
}

void save(const std::filesystem::path& path, const Results& results) {
    replace_file(path, serialize(results));
}

Results load(const std::filesystem::path& path) {
    const auto text = read_file(path, max_file_bytes);
    try {
        return parse(text);
    } catch (const Error& error) {
        throw Error(fmt::format("cannot use {}: {}", path.string(), error.what()), error.fix());
    }
}

}  // namespace wfq::results
