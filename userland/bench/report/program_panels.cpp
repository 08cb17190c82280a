// SPDX-License-Identifier: MIT
#include "bench/report/cells.hpp"
#include "bench/report/panels.hpp"

#include <fmt/core.h>

#include <cmath>

namespace wfq::report {
namespace {

using results::ProgramRun;
using results::Timing;
using ProgramCell = Cell<ProgramRun>;
using ProgramCells = Cells<ProgramRun>;

/// "the program", "the neighbour", "both", or nothing.
std::string harmed_in(const ProgramCells& cells, const std::string& row, const ProgramCell& cell) {
    const auto* by_default = cells.find(row, results::default_policy);
    const auto is_harmed = [&](auto guarantee) {
        return by_default != nullptr &&
               results::is_harm(cell.mean(guarantee), by_default->mean(guarantee));
    };
    const bool program = is_harmed(results::program_guarantee);
    const bool neighbour = is_harmed(results::neighbour_guarantee);
    return program && neighbour ? "both"
           : program            ? "the program"
           : neighbour          ? "the neighbour"
                                : "";
}

results::Spread spread_in(const ProgramCell& cell, Timing ProgramRun::*timing,
                          double Timing::*figure) {
    return cell.spread([&](const ProgramRun& run) { return (run.*timing).*figure; });
}

std::string timing_text(const ProgramCell& cell, Timing ProgramRun::*timing) {
    return fmt::format("{}/s, {} ms, {} ms",
                       number(spread_in(cell, timing, &Timing::per_second).mean),
                       number(spread_in(cell, timing, &Timing::median_ms).mean),
                       number(spread_in(cell, timing, &Timing::slowest_ms).mean));
}

std::string neighbour_text(const ProgramCell& cell, double ProgramRun::*rate) {
    const auto& unit = cell.records.front()->neighbour_unit;
    return unit == "bytes" ? with_spread(cell.spread(rate), megabyte) + " MB/s"
                           : fmt::format("{} {}/s", with_spread(cell.spread(rate)), unit);
}

Grid summary_grid(const ProgramCells& cells) {
    auto grid = cells.grid("", "program/neighbour", [&](const auto& row, const ProgramCell& cell) {
        const auto harmed = harmed_in(cells, row, cell);
        return Entry(fmt::format("{}{}; {}{}", harmed.empty() ? "" : "harm to " + harmed + ": ",
                                 timing_text(cell, &ProgramRun::program),
                                 number(cell.mean(results::neighbour_speed)),
                                 flags_of(cell).empty() ? "" : " !"),
                     harmed.empty() ? Tone::plain : Tone::missed);
    });
    grid.columns.insert(grid.columns.begin() + 1, "alone");
    for (auto& row : grid.rows) {
        std::string alone;
        cells.each_in(row.front().text, [&](const auto&, const ProgramCell& cell) {
            alone = timing_text(cell, &ProgramRun::program_alone);
        });
        row.insert(row.begin() + 1, alone);
    }
    return grid;
}

}  // namespace

std::string harm_verdict(const results::Results& file) {
    const ProgramCells cells(file.program_runs, &ProgramRun::workload);
    std::string words;
    for (const auto& policy : cells.policies()) {
        int judged = 0;
        int harmful = 0;
        for (const auto& row : cells.rows()) {
            const auto* cell = cells.find(row, policy);
            const auto* by_default = cells.find(row, results::default_policy);
            if (cell != nullptr && by_default != nullptr && cell != by_default) {
                ++judged;
                harmful += harmed_in(cells, row, *cell).empty() ? 0 : 1;
            }
        }
        if (judged > 0 && words.empty()) {
            words = fmt::format("{} did harm in {} of {} case{} with real programs", policy,
                                harmful, judged, judged == 1 ? "" : "s");
        } else if (judged > 0) {
            words += fmt::format("; {} in {} of {}", policy, harmful, judged);
        }
    }
    return words;
}

Panel programs_panel(const results::Results& file) {
    if (file.program_runs.empty()) {
        return {};
    }
    const ProgramCells cells(file.program_runs, &ProgramRun::workload);
    Panel panel;
    Grid details{.title = "Each case and policy",
                 .columns = {"case", "policy", "a second", "mean ms", "guarantee", "neighbour",
                             "alone", "its guarantee", "seconds", "CPU %", "flags"},
                 .text_columns = 2,
                 .fold = Fold::always};
    const auto guarantee = [](const results::Spread& spread) {
        return Entry(with_spread(spread), tone_of(spread.mean));
    };
    bool flagged = false;
    for (const auto& row : cells.rows()) {
        Figure figure{{results::ChartKind::bar, row, "", "part of its speed alone"}, true};
        figure.chart.series = {{"program", {}}, {"neighbour", {}}};
        cells.each_in(row, [&](const std::string& policy, const ProgramCell& cell) {
            figure.chart.categories.push_back(policy);
            figure.chart.series[0].values.push_back(cell.mean(results::program_speed));
            figure.chart.series[1].values.push_back(cell.mean(results::neighbour_speed));
            details.rows.push_back(
                {row, policy,
                 with_spread(spread_in(cell, &ProgramRun::program, &Timing::per_second)),
                 with_spread(spread_in(cell, &ProgramRun::program, &Timing::mean_ms)),
                 guarantee(cell.spread(results::program_guarantee)),
                 neighbour_text(cell, &ProgramRun::neighbour_rate),
                 neighbour_text(cell, &ProgramRun::neighbour_alone_rate),
                 guarantee(cell.spread(results::neighbour_guarantee)),
                 number(cell.mean(&ProgramRun::seconds)),
                 fmt::format("{:.0f}", 100 * cell.mean(&ProgramRun::cpu_busy)), flags_of(cell)});
            flagged = flagged || !flags_of(cell).empty();
        });
        panel.figures.push_back(figure);
    }
    panel.grids = {summary_grid(cells), details};
    if (std::ranges::count(cells.policies(), results::default_policy) == 0) {
        panel.notes.push_back(
            fmt::format("Harm is not judged, since {} was not run.", results::default_policy));
    }
    if (flagged) {
        panel.notes.emplace_back("! marks a flagged cell; the table of each case says why.");
    }
    return panel;
}

}  // namespace wfq::report
