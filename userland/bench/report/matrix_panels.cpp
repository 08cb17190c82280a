// SPDX-License-Identifier: MIT
#include "bench/report/cells.hpp"
#include "bench/report/panels.hpp"

#include <fmt/core.h>

#include <cmath>

namespace wfq::report {
namespace {

using results::ChartKind;
using results::Group;
using results::Run;

template <typename Score>
auto of_target(Score score) {
    return [score](const Run& run) { return std::invoke(score, results::target_of(run)); };
}

Entry guarantee_entry(const results::Spread& spread) {
    return {with_spread(spread), tone_of(spread.mean)};
}

Figure throughput_figure(const Matrix& matrix, const std::string& workload) {
    Figure figure{.chart = {ChartKind::stacked_bar, workload, "", "MB/s"},
                  .horizontal = true,
                  .marks = {"the target's due", {}}};
    figure.chart.series = {{"target", {}}, {"interferers", {}}};
    matrix.each_in(workload, [&](const std::string& policy, const auto& cell) {
        const double target = cell.mean(of_target(&Group::rate)) / megabyte;
        const double others = cell.mean(results::total_rate) / megabyte - target;
        figure.chart.categories.push_back(policy);
        figure.chart.series[0].values.push_back(target);
        figure.chart.series[1].values.push_back(others);
        figure.marks.values.push_back(cell.mean(of_target(&Group::due_rate)) / megabyte);
        figure.labels.push_back(fmt::format("{} + {}", number(target), number(others)));
    });
    return figure;
}

void add_groups(Grid& grid, const std::string& workload, const std::string& policy,
                const Cell<Run>& cell) {
    const auto& first = cell.records.front()->groups;
    for (std::size_t index = 0; index < first.size(); ++index) {
        Cell<Group> group;
        for (const auto* run : cell.records) {
            if (index < run->groups.size()) {
                group.records.push_back(&run->groups[index]);
            }
        }
        grid.rows.push_back({workload, policy, first[index].name,
                             std::to_string(first[index].weight),
                             with_spread(group.spread(&Group::rate), megabyte),
                             number(group.mean(&Group::fio_rate) / megabyte),
                             number(group.mean(&Group::alone_rate) / megabyte),
                             guarantee_entry(group.spread(results::guarantee))});
    }
}

results::Series target_share(const std::string& policy, const Run& run) {
    results::Series series{policy, {}};
    const auto& target = results::target_of(run).timeline;
    for (std::size_t part = 0; part < target.size(); ++part) {
        double total = 0;
        for (const auto& group : run.groups) {
            total += part < group.timeline.size() ? group.timeline[part] : 0;
        }
        series.x.push_back(run.seconds * (part + 0.5) / target.size());
        series.values.push_back(total > 0 ? 100 * target[part] / total : NAN);
    }
    return series;
}

}  // namespace

Panel guarantee_panel(const results::Results& file) {
    Panel panel;
    for (const auto& [name, reason] : file.unavailable) {
        panel.notes.push_back(fmt::format("{} is unavailable: {}.", name, reason));
    }
    if (file.runs.empty()) {
        return panel;
    }
    bool flagged = false;
    panel.grids.push_back(
        matrix_of(file).grid("", "workload", [&](const auto&, const Cell<Run>& cell) {
            auto entry = guarantee_entry(cell.spread(results::worst_guarantee));
            const bool doubtful = !flags_of(cell).empty();
            entry.text += ", " + number(cell.mean(results::use));
            if (const double p99 = cell.mean(results::target_p99_us); !std::isnan(p99)) {
                entry.text += fmt::format(", {} ms", number(p99 / 1e3));
            }
            entry.text += doubtful ? " !" : "";
            flagged = flagged || doubtful;
            return entry;
        }));
    if (flagged) {
        panel.notes.emplace_back("! marks a flagged cell; the table of throughput says why.");
    }
    return panel;
}

Panel throughput_panel(const results::Results& file) {
    if (file.runs.empty()) {
        return {};
    }
    const auto matrix = matrix_of(file);
    Panel panel;
    Grid cells{"Each workload and policy",
               {"workload", "policy", "target MB/s", "total MB/s", "worst guarantee", "use",
                "CPU %", "flags"},
               2,
               {},
               Fold::if_long};
    Grid groups{.title = "Each group",
                .columns = {"workload", "policy", "group", "weight", "MB/s", "by fio", "alone",
                            "guarantee"},
                .text_columns = 3,
                .fold = Fold::always};
    for (const auto& workload : matrix.rows()) {
        panel.figures.push_back(throughput_figure(matrix, workload));
        matrix.each_in(workload, [&](const std::string& policy, const auto& cell) {
            cells.rows.push_back(
                {workload, policy, with_spread(cell.spread(of_target(&Group::rate)), megabyte),
                 with_spread(cell.spread(results::total_rate), megabyte),
                 guarantee_entry(cell.spread(results::worst_guarantee)),
                 with_spread(cell.spread(results::use)),
                 fmt::format("{:.0f}", 100 * cell.mean(&Run::cpu_busy)), flags_of(cell)});
            add_groups(groups, workload, policy, cell);
        });
    }
    panel.grids = {cells, groups};
    return panel;
}

Panel latency_panel(const results::Results& file) {
    if (file.runs.empty()) {
        return {};
    }
    const auto matrix = matrix_of(file);
    const std::vector<std::string> names{"median", "99th", "median by fio", "99th by fio"};
    const auto percentile = [](const Run& run, std::size_t which) {
        const auto& target = results::target_of(run);
        const auto& latency = which < 2 ? target.latency : target.fio_latency;
        const double value = which % 2 == 0 ? latency.p50_us : latency.p99_us;
        return value > 0 ? value : NAN;
    };
    Panel panel;
    Grid grid{"Microseconds", {"workload", "policy"}, 2, {}, Fold::if_long};
    grid.columns.insert(grid.columns.end(), names.begin(), names.end());
    for (const auto& workload : matrix.rows()) {
        Figure figure{{ChartKind::bar, workload, "", "microseconds"}, true};
        figure.chart.series = {{names[0], {}}, {names[1], {}}};
        figure.chart.logarithmic = true;
        matrix.each_in(workload, [&](const std::string& policy, const auto& cell) {
            figure.chart.categories.push_back(policy);
            auto& row = grid.rows.emplace_back(std::vector<Entry>{workload, policy});
            for (std::size_t which = 0; which < names.size(); ++which) {
                const auto spread =
                    cell.spread([&](const Run& run) { return percentile(run, which); });
                row.emplace_back(with_spread(spread));
                if (which < figure.chart.series.size()) {
                    figure.chart.series[which].values.push_back(spread.mean);
                }
            }
        });
        panel.figures.push_back(figure);
    }
    panel.grids = {grid};
    return panel;
}

Panel timeline_panel(const results::Results& file) {
    const auto matrix = matrix_of(file);
    Panel panel;
    for (const auto& workload : matrix.rows()) {
        Figure figure{{ChartKind::line, workload, "seconds", "% of the bytes"}};
        matrix.each_in(workload, [&](const std::string& policy, const auto& cell) {
            figure.chart.series.push_back(target_share(policy, *cell.records.front()));
        });
        panel.figures.push_back(figure);
    }
    return panel;
}

Panel comparison_panel(Files files) {
    std::vector<Matrix> matrices;
    for (const auto& file : files) {
        matrices.push_back(matrix_of(file));
    }
    if (matrices.size() < 2) {
        return {};
    }
    Grid grid{"Each workload and policy", {"workload", "policy"}, 2, {}, Fold::if_long};
    std::ranges::copy(source_names(files), std::back_inserter(grid.columns));
    for (const auto& workload : matrices.front().rows()) {
        matrices.front().each_in(workload, [&](const std::string& policy, const auto& first) {
            const double before = first.mean(results::total_rate);
            std::vector<Entry> row{workload, policy};
            bool shared = false;
            for (const auto& matrix : matrices) {
                const auto* cell = matrix.find(workload, policy);
                if (cell == nullptr) {
                    row.emplace_back("-");
                    continue;
                }
                const double total = cell->mean(results::total_rate);
                auto entry = guarantee_entry(cell->spread(results::worst_guarantee));
                entry.text += ", " + number(total / megabyte);
                if (cell != &first) {
                    shared = true;
                    entry.text +=
                        before > 0 ? fmt::format(" ({:+.0f} %)", 100 * (total / before - 1)) : "";
                }
                row.push_back(entry);
            }
            if (shared) {
                grid.rows.push_back(row);
            }
        });
    }
    return grid.rows.empty() ? Panel{} : Panel{.grids = {grid}};
}

}  // namespace wfq::report
