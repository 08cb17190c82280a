// SPDX-License-Identifier: MIT
#include "ctl/top/view.hpp"

#include "system/table.hpp"
#include "system/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>

namespace wfq::top {
namespace {

/// From here on there is room to tell reads from writes, and the scheduler from the device.
constexpr std::size_t wide_view = 130;
/// Below this, the pressure and the trend give way to the names.
constexpr std::size_t usual_view = 80;
constexpr std::size_t most_processes_shown = 5;

double sort_key(const Row& row, Order order) {
    switch (order) {
        case Order::throughput:
            return row.throughput();
        case Order::iops:
            return row.iops;
        case Order::p99:
            return to_seconds(row.p99.value_or(Duration{}));
        case Order::weight:
            return row.weight.value_or(Weight{}).value();
        case Order::name:
            break;
    }
    return 0;
}

std::string megabytes(double bytes_per_second) {
    const double value = bytes_per_second / 1e6;
    return fmt::format("{:.{}f}", value, value >= 99.95 ? 0 : value >= 9.995 ? 1 : 2);
}

std::string latency_cell(std::optional<Duration> time) {
    auto text = time ? to_string(*time) : "-";
    std::erase(text, ' ');
    return text;
}

std::string percent_cell(std::optional<double> share) {
    return share ? fmt::format("{:.0f}%", 100 * *share) : "-";
}

/// What one line shows: a group, a group's own I/O, or a process.
struct Entry {
    std::string label;
    Figures figures;
    std::optional<Weight> weight = std::nullopt;
    std::optional<double> pressure = std::nullopt;
    const Row* row = nullptr;
    bool is_process = false;
};

struct ViewColumn {
    std::string_view title;
    /// Of the widest usual value, so that the columns keep still from frame to frame.
    std::size_t width;
    enum { always, when_wide, when_narrow, unless_cramped } shown;
    std::string (*cell)(const Entry&);

    /// Nothing else is known of a process.
    [[nodiscard]] bool is_throughput() const { return title.ends_with("MB/s"); }
};

constexpr std::array<ViewColumn, 12> view_columns{{
    {"WEIGHT", 6, ViewColumn::always,
     [](const Entry& entry) { return entry.weight ? to_string(*entry.weight) : "-"; }},
    {"MB/s", 4, ViewColumn::when_narrow,
     [](const Entry& entry) { return megabytes(entry.figures.throughput()); }},
    {"READ_MB/s", 9, ViewColumn::when_wide,
     [](const Entry& entry) { return megabytes(entry.figures.read.bytes_per_second); }},
    {"WRITE_MB/s", 10, ViewColumn::when_wide,
     [](const Entry& entry) { return megabytes(entry.figures.write.bytes_per_second); }},
    {"IOPS", 5, ViewColumn::always,
     [](const Entry& entry) { return count_to_string(entry.figures.iops); }},
    {"P50", 6, ViewColumn::always,
     [](const Entry& entry) { return latency_cell(entry.figures.p50); }},
    {"P99", 6, ViewColumn::always,
     [](const Entry& entry) { return latency_cell(entry.figures.p99); }},
    {"SCHED_P99", 9, ViewColumn::when_wide,
     [](const Entry& entry) { return latency_cell(entry.figures.scheduler_p99); }},
    {"DEV_P99", 7, ViewColumn::when_wide,
     [](const Entry& entry) { return latency_cell(entry.figures.device_p99); }},
    {"GOT", 4, ViewColumn::always,
     [](const Entry& entry) { return percent_cell(entry.figures.got); }},
    {"OWED", 4, ViewColumn::always,
     [](const Entry& entry) {
         return entry.figures.owed ? fmt::format("{}%", entry.figures.owed_percent) : "-";
     }},
    {"PSI", 4, ViewColumn::unless_cramped,
     [](const Entry& entry) { return percent_cell(entry.pressure); }},
}};

void add_processes(const Row& row, std::size_t depth, std::vector<Entry>& entries) {
    const std::string indent(2 * depth, ' ');
    const auto count = std::min(row.processes.size(), most_processes_shown);
    for (const auto& process : std::span{row.processes}.first(count)) {
        entries.push_back({.label = fmt::format("{}{} {}", indent, process.pid, process.name),
                           .figures = {.read = process.read, .write = process.write},
                           .is_process = true});
    }
}

std::vector<Entry> entries_of(const DiskFrame& disk, const ViewOptions& options) {
    std::vector<Entry> entries;
    for (const auto* row : visible_rows(disk, options)) {
        const std::string indent(2 * row->depth, ' ');
        entries.push_back({indent + row->label, Figures{*row}, row->weight, row->pressure, row});
        if (row->own) {
            entries.push_back({indent + "  (its own I/O)", *row->own, Weight{}});
        }
        if (options.processes) {
            add_processes(*row, row->depth + (row->own ? 2 : 1), entries);
        }
    }
    return entries;
}

void render_disk(const DiskFrame& disk, const ViewOptions& options, std::vector<Line>& lines) {
    const bool wide = options.width == 0 || options.width >= wide_view;
    const bool cramped = !wide && options.width < usual_view;
    const std::size_t spark_width =
        options.width < usual_view ? 0 : options.width / (wide ? 6 : 16);
    const auto entries = entries_of(disk, options);

    std::vector<Table::Column> titles{{"GROUP", Table::Align::left}};
    std::vector<const ViewColumn*> columns;
    for (const auto& column : view_columns) {
        if (column.shown != (wide ? ViewColumn::when_narrow : ViewColumn::when_wide) &&
            (column.shown != ViewColumn::unless_cramped || !cramped)) {
            columns.push_back(&column);
            titles.push_back({fmt::format("{:>{}}", column.title, column.width)});
        }
    }
    if (spark_width > 0) {
        titles.push_back({fmt::format("{:>{}}", "TREND", spark_width)});
    }
    Table table{titles};
    for (const auto& entry : entries) {
        std::vector cells{entry.label};
        for (const auto* column : columns) {
            cells.push_back(entry.is_process && !column->is_throughput() ? ""
                                                                         : column->cell(entry));
        }
        if (entry.row != nullptr) {
            cells.push_back(sparkline(entry.row->history, spark_width, options.unicode));
        }
        table.add(std::move(cells));
    }

    lines.push_back({printable(fmt::format(
        "{}: {}{}", disk.disk.name(), disk.scheduler,
        disk.scheduler == "wfq" ? "" : " (not wfq, so weights do nothing; GOT is by bytes)"))});
    const auto texts = table.lines(options.width);
    lines.push_back({texts.front(), true});
    for (std::size_t i = 0; i < entries.size(); ++i) {
        lines.push_back({texts[i + 1], false, &disk, entries[i].row});
    }
}

}  // namespace

std::vector<const Row*> visible_rows(const DiskFrame& disk, const ViewOptions& options) {
    const auto& rows = disk.rows;
    std::vector<std::vector<std::size_t>> children(rows.size());
    for (std::size_t i = rows.size(); i-- > 1;) {
        if (options.all || rows[i].is_recent() || !children[i].empty() ||
            rows[i].weight.value_or(Weight{}) != Weight{}) {
            children[rows[i].parent].push_back(i);
        }
    }
    std::vector<const Row*> shown;
    for (std::vector<std::size_t> stack(rows.empty() ? 0 : 1); !stack.empty();) {
        auto& below = children[stack.back()];
        shown.push_back(&rows[stack.back()]);
        stack.pop_back();
        // Last first, as the stack wants them; ties stay in reverse order of name.
        std::stable_sort(below.begin(), below.end(), [&](std::size_t a, std::size_t b) {
            return sort_key(rows[a], options.order) < sort_key(rows[b], options.order);
        });
        stack.insert(stack.end(), below.begin(), below.end());
    }
    return shown;
}

std::string sparkline(const std::vector<double>& values, std::size_t width, bool unicode) {
    const auto steps = split(unicode ? "▁ ▂ ▃ ▄ ▅ ▆ ▇ █" : "_ . - ~ = + * #");
    const auto shown = std::span{values}.last(std::min(width, values.size()));
    std::string line;
    for (const double value : shown) {
        const double peak = *std::max_element(shown.begin(), shown.end());
        line += value > 0 ? steps.at(std::lround(value / peak * (steps.size() - 1))) : " ";
    }
    return line;
}

std::vector<Line> render(const Frame& frame, const ViewOptions& options) {
    std::vector<Line> lines;
    if (frame.dropped.uncounted > 0 || frame.dropped.untimed > 0) {
        lines.push_back({fmt::format("Dropped since the start: {} requests uncounted, {} untimed.",
                                     frame.dropped.uncounted, frame.dropped.untimed)});
    }
    for (const auto& disk : frame.disks) {
        render_disk(disk, options, lines);
        lines.emplace_back();
    }
    if (frame.disks.empty()) {
        lines.push_back({"No disk uses wfq, and no disk did any I/O."});
    }
    return lines;
}

}  // namespace wfq::top
