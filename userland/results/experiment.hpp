// SPDX-License-Identifier: MIT
// A result that describes itself, so that the report can show it knowing nothing of its subject.
#pragma once

#include <string>
#include <variant>
#include <vector>

namespace wfq::results {

/// Text, or a figure. NaN stands for a figure that is missing.
using Value = std::variant<std::string, double>;

/// Each row has a value for each column, and the first one names the row.
struct Table {
    std::vector<std::string> columns;
    std::vector<std::vector<Value>> rows;
    bool operator==(const Table&) const = default;
};

struct Series {
    std::string name;
    /// One for each category of a bar chart, or for each `x` of a line. NaN leaves a gap.
    std::vector<double> values;
    std::vector<double> x{};  ///< Lines only.
    bool operator==(const Series&) const = default;
};

enum class ChartKind { bar, stacked_bar, line };

struct Chart {
    ChartKind kind = ChartKind::bar;
    std::string title;
    std::string x_label;
    std::string y_label;
    std::vector<std::string> categories{};  ///< Bars only.
    std::vector<Series> series{};
    bool logarithmic = false;
    bool operator==(const Chart&) const = default;
};

struct Experiment {
    std::string title;
    /// How the figures were obtained, and whether from a model or a simulation.
    std::string method;
    Table table{};
    std::vector<Chart> charts{};
    bool operator==(const Experiment&) const = default;
};

}  // namespace wfq::results
