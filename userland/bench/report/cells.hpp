// SPDX-License-Identifier: MIT
// Repetitions gathered into the cells of a table, and figures as text.
#pragma once

#include "bench/report/document.hpp"
#include "results/scores.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace wfq::report {

inline constexpr double megabyte = 1e6;
inline constexpr double near_threshold = 0.75;

/// The repetitions of one thing under one policy.
template <typename Record>
struct Cell {
    std::vector<const Record*> records;

    template <typename Score>
    [[nodiscard]] results::Spread spread(Score score) const {
        std::vector<double> values;
        values.reserve(records.size());
        for (const auto* record : records) {
            values.push_back(std::invoke(score, *record));
        }
        return results::spread_of(std::move(values));
    }

    template <typename Score>
    [[nodiscard]] double mean(Score score) const {
        return spread(score).mean;
    }
};

/// Cells by row and policy, both in the order in which they were first run.
template <typename Record>
class Cells {
public:
    template <typename RowOf>
    Cells(const std::vector<Record>& records, RowOf row_of) {
        for (const auto& record : records) {
            const std::string row = std::invoke(row_of, record);
            if (!cells_.contains(row)) {
                rows_.push_back(row);
            }
            if (std::ranges::find(policies_, record.policy) == policies_.end()) {
                policies_.push_back(record.policy);
            }
            cells_[row][record.policy].records.push_back(&record);
        }
    }

    [[nodiscard]] const std::vector<std::string>& rows() const { return rows_; }
    [[nodiscard]] const std::vector<std::string>& policies() const { return policies_; }

    /// Null if it was not run.
    [[nodiscard]] const Cell<Record>* find(const std::string& row,
                                           const std::string& policy) const {
        const auto line = cells_.find(row);
        if (line == cells_.end()) {
            return nullptr;
        }
        const auto cell = line->second.find(policy);
        return cell == line->second.end() ? nullptr : &cell->second;
    }

    /// Calls `visit(policy, cell)` for each cell of `row` that was run.
    template <typename Visit>
    void each_in(const std::string& row, Visit visit) const {
        for (const auto& policy : policies_) {
            if (const auto* cell = find(row, policy)) {
                visit(policy, *cell);
            }
        }
    }

    /// A grid with a column for each policy, and `show(row, cell)` in each cell that was run.
    template <typename Show>
    [[nodiscard]] Grid grid(std::string title, const std::string& corner, Show show) const {
        Grid made{std::move(title), {corner}};
        made.columns.insert(made.columns.end(), policies_.begin(), policies_.end());
        for (const auto& row : rows_) {
            auto& entries = made.rows.emplace_back(1, row);
            for (const auto& policy : policies_) {
                const auto* cell = find(row, policy);
                entries.push_back(cell ? show(row, *cell) : Entry("-"));
            }
        }
        return made;
    }

private:
    std::vector<std::string> rows_;
    std::vector<std::string> policies_;
    std::map<std::string, std::map<std::string, Cell<Record>>> cells_;
};

using Matrix = Cells<results::Run>;

inline Matrix matrix_of(const results::Results& file) {
    return {file.runs, &results::Run::workload};
}

/// The flags of any repetition, with commas between.
template <typename Record>
std::string flags_of(const Cell<Record>& cell) {
    std::string all;
    for (const auto* record : cell.records) {
        for (const auto& flag : record->flags) {
            if (all.find(flag) == std::string::npos) {
                all += (all.empty() ? "" : ", ") + flag;
            }
        }
    }
    return all;
}

/// About three significant digits, and "-" for NaN.
std::string number(double value);
/// The mean in `unit`s, and its deviation if there were several repetitions.
std::string with_spread(const results::Spread& spread, double unit = 1);
Tone tone_of(double guarantee);

}  // namespace wfq::report
