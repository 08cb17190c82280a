// SPDX-License-Identifier: MIT
#include "bench/report/document.hpp"

#include "bench/report/cells.hpp"
#include "bench/report/panels.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

namespace wfq::report {
namespace {

std::string value_text(const results::Value& value) {
    if (const auto* words = std::get_if<std::string>(&value)) {
        return *words;
    }
    const double figure = std::get<double>(value);
    if (figure == std::floor(figure)) {
        return fmt::format("{:.0f}", figure);
    }
    return std::abs(figure) < 0.1 ? fmt::format("{:.2g}", figure) : number(figure);
}

Panel experiment_panel(const results::Experiment& experiment) {
    Panel panel;
    if (!experiment.method.empty()) {
        panel.notes.push_back(experiment.method);
    }
    const auto& [columns, rows] = experiment.table;
    if (!rows.empty()) {
        Grid grid{"", columns};
        while (grid.text_columns < rows.front().size() &&
               std::holds_alternative<std::string>(rows.front()[grid.text_columns])) {
            ++grid.text_columns;
        }
        for (const auto& row : rows) {
            std::ranges::transform(row, std::back_inserter(grid.rows.emplace_back()), value_text);
        }
        panel.grids.push_back(grid);
    }
    for (const auto& chart : experiment.charts) {
        panel.figures.push_back({chart});
    }
    return panel;
}

Panel setup_panel(const results::Results& file) {
    auto note = fmt::format("Linux {}, wfq {}, {}.", file.kernel, file.wfq_version, file.created);
    if (const auto& disk = file.disk; !disk.name.empty()) {
        note += fmt::format(" Disk {}{}: {} GB, {}{}.", disk.name,
                            disk.model.empty() ? "" : " (" + disk.model + ")",
                            number(disk.bytes / 1e9), disk.rotational ? "rotating" : "not rotating",
                            disk.modelled ? ", modelled" : "");
    }
    Grid settings{"Settings", {"setting", "value"}, 2, {}, Fold::always};
    for (const auto& [name, value] : file.settings) {
        settings.rows.push_back({name, value});
    }
    for (const auto& [name, value] : file.disk_figures) {
        settings.rows.push_back({"measured " + name, fmt::format("{:.0f}", value)});
    }
    Grid solos{"Each job alone", {"job", "MB/s", "requests/s", "flags"}, 1, {}, Fold::always};
    std::map<std::string, Cell<results::Solo>> jobs;
    for (const auto& solo : file.solos) {
        jobs[solo.job].records.push_back(&solo);
    }
    for (const auto& [job, cell] : jobs) {
        solos.rows.push_back({job, with_spread(cell.spread(&results::Solo::rate), megabyte),
                              number(cell.mean(&results::Solo::requests_per_second)),
                              flags_of(cell)});
    }
    Panel panel{.notes = {note}, .grids = {settings, solos}};
    std::erase_if(panel.grids, [](const Grid& grid) { return grid.rows.empty(); });
    return panel;
}

/// Adds panels to sections, which come into being with their first one.
class Composer {
public:
    explicit Composer(Files files) : files_(files), names_(source_names(files)) {}

    void add(const std::string& title, const std::string& explanation, Panel panel) {
        if (panel.empty()) {
            return;
        }
        auto section = std::ranges::find(sections, title, &Section::title);
        if (section == sections.end()) {
            section = sections.insert(section, {title, explanation});
        }
        section->panels.push_back(std::move(panel));
    }

    void add_each(const std::string& title, const std::string& explanation,
                  Panel (*make)(const results::Results&)) {
        for (std::size_t index = 0; index < files_.size(); ++index) {
            add(title, explanation, from(index, make(files_[index])));
        }
    }

    [[nodiscard]] Panel from(std::size_t index, Panel panel) const {
        panel.source = files_.size() > 1 ? names_[index] : "";
        return panel;
    }

    std::vector<Section> sections;

private:
    Files files_;
    std::vector<std::string> names_;
};

}  // namespace

std::string marked(const Entry& entry) {
    constexpr std::array signs{"", "✓ ", "≈ ", "✗ "};
    return signs.at(static_cast<std::size_t>(entry.tone)) + entry.text;
}

std::vector<std::string> source_names(Files files) {
    std::vector<std::string> names;
    for (const auto& file : files) {
        const bool unique = std::ranges::count(files, file.label, &results::Results::label) == 1;
        names.push_back(unique ? file.label : fmt::format("{} #{}", file.label, names.size() + 1));
    }
    return names;
}

Document compose(Files files) {
    Composer composer(files);
    composer.add_each(
        "Did everyone get their due?",
        fmt::format("A group's due is its share of the active weights times what it gets alone, "
                    "and its guarantee is what it got over its due: ✓ is {} or more, ≈ is {} or "
                    "more, ✗ is less. Each cell is the worst group's guarantee, the use of the "
                    "disk, and the target's 99th percentile of latency. A use of 1 is perfect time "
                    "slicing, and overlap gives more. ± is the standard deviation over the "
                    "repetitions.",
                    results::due_threshold, near_threshold),
        guarantee_panel);
    composer.add_each(
        "Real programs",
        fmt::format("Each cell is the program's operations a second, their median and slowest "
                    "times, and then the part of its speed alone that the neighbour kept. Harm is "
                    "done to one that gets under {0} of its due, and under {0} of what {1} gives "
                    "it. In one cgroup, each is due half of its speed alone.",
                    results::due_threshold, results::default_policy),
        programs_panel);
    composer.add("Side by side",
                 "The worst guarantee, then the total MB/s and its change from the first file.",
                 comparison_panel(files));
    composer.add_each("Throughput", "What reached the disk, counted by the probes.",
                      throughput_panel);
    composer.add_each("Where wfq loses",
                      "A rival is over 5 % ahead: in its worst guarantee where wfq falls short, in "
                      "use while giving everyone their due, or in total throughput at any price.",
                      losses_panel);
    composer.add_each(
        "The target's latency",
        "The probes time requests, in the scheduler and the device. fio times "
        "system calls, which also wait for tags, io.max and io.cost, and which readahead "
        "may serve at once.",
        latency_panel);
    composer.add_each("The target's share over time", "From the first repetition.", timeline_panel);
    composer.add_each("Share accuracy",
                      "Groups with deep queues stop one by one, heaviest first. The error is the "
                      "largest gap between a group's share of the bytes and its share of the "
                      "active weights, in a sliding window of 300 requests.",
                      share_panel);
    composer.add_each("CPU cost",
                      "Busy nanoseconds of all CPUs for each 4 KiB random read, the reader's "
                      "included, and in brackets the excess over none. The groups are siblings of "
                      "equal weight.",
                      cpu_panel);
    composer.add_each(
        "CPU cost while enforcing",
        "The same for groups of unequal weights four levels down, with wfq's "
        "strict_guarantees on. Then come the requests that went to a group beyond its "
        "share in the same run: 0 % is exact, and equal turns give 17 %.",
        enforcing_panel);

    Document document;
    const auto names = source_names(files);
    for (std::size_t index = 0; index < files.size(); ++index) {
        const auto& file = files[index];
        for (const auto& words : {verdict(file), harm_verdict(file)}) {
            if (!words.empty()) {
                document.verdicts.push_back(fmt::format(
                    "On {}{}, {}{}.", names[index], file.disk.modelled ? " (a modelled disk)" : "",
                    words, file.complete ? "" : " (the run is unfinished)"));
            }
        }
        for (const auto& experiment : file.experiments) {
            composer.add(experiment.title, "", composer.from(index, experiment_panel(experiment)));
        }
    }
    composer.add_each("Set-up", "", setup_panel);
    document.sections = std::move(composer.sections);
    return document;
}

}  // namespace wfq::report
