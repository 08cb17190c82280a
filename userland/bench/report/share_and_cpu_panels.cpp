// SPDX-License-Identifier: MIT
#include "bench/report/cells.hpp"
#include "bench/report/panels.hpp"

#include <fmt/core.h>

#include <cmath>

namespace wfq::report {
namespace {

/// `remark(cell)` follows the cost in each cell.
template <typename Record, typename Remark>
Panel cost_panel(const std::vector<Record>& runs, Remark remark) {
    if (runs.empty()) {
        return {};
    }
    const Cells<Record> cells(runs, [](const Record& run) { return std::to_string(run.groups); });
    const auto cost = [&](const std::string& groups, const Cell<Record>& cell) {
        const auto spread = cell.spread(&Record::ns_per_request);
        auto text = with_spread(spread);
        if (const auto* none = cells.find(groups, "none"); none != nullptr && none != &cell) {
            text += fmt::format(" ({:+.0f})", spread.mean - none->mean(&Record::ns_per_request));
        }
        return Entry(text + remark(cell));
    };
    Figure figure{
        {results::ChartKind::bar, "CPU time of a request", "groups", "nanoseconds", cells.rows()}};
    for (const auto& policy : cells.policies()) {
        auto& series = figure.chart.series.emplace_back(results::Series{policy, {}});
        for (const auto& groups : cells.rows()) {
            const auto* cell = cells.find(groups, policy);
            series.values.push_back(cell != nullptr ? cell->mean(&Record::ns_per_request) : NAN);
        }
    }
    return {.grids = {cells.grid("", "groups", cost)}, .figures = {figure}};
}

}  // namespace

Panel share_panel(const results::Results& file) {
    using results::ShareRun;
    if (file.share_runs.empty()) {
        return {};
    }
    const Cells<ShareRun> cells(file.share_runs, &ShareRun::workload);
    const auto errors = [](const auto&, const Cell<ShareRun>& cell) {
        return Entry(with_spread(cell.spread(&ShareRun::mean_error_points)) + ", " +
                     number(cell.mean(&ShareRun::worst_error_points)));
    };
    const auto totals = [](const auto&, const Cell<ShareRun>& cell) {
        const auto flags = flags_of(cell);
        return Entry(with_spread(cell.spread(&ShareRun::rate), megabyte) +
                     (flags.empty() ? "" : " (" + flags + ")"));
    };
    Panel panel{.grids = {cells.grid("Mean and worst error, in points", "weights", errors),
                          cells.grid("Total MB/s", "weights", totals)}};
    for (const auto& workload : cells.rows()) {
        cells.each_in(workload, [&](const std::string& policy, const auto& cell) {
            const auto& shares = cell.records.front()->shares;
            if (shares.size() > 1) {
                panel.figures.push_back({{results::ChartKind::line,
                                          fmt::format("{}: {}", workload, policy),
                                          "request",
                                          "% of the bytes",
                                          {},
                                          shares}});
            }
        });
    }
    return panel;
}

Panel cpu_panel(const results::Results& file) {
    return cost_panel(file.cpu_runs, [](const auto&) { return ""; });
}

Panel enforcing_panel(const results::Results& file) {
    return cost_panel(file.enforcing_runs, [](const auto& cell) {
        return fmt::format(", {:.1f} %", cell.mean(&results::EnforcingRun::misplaced_percent));
    });
}

}  // namespace wfq::report
