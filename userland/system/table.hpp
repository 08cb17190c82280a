// SPDX-License-Identifier: MIT
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace wfq {

/// The terminal columns that printable text takes.
std::size_t display_width(std::string_view text);

/// Printable text cut to `width` columns, with "~" standing for what is left out of its middle.
std::string shortened(std::string_view text, std::size_t width);

/// Plain text in aligned columns. Cells are made printable.
class Table {
public:
    enum class Align { left, right };
    struct Column {
        std::string title;
        Align align = Align::right;
    };

    explicit Table(std::vector<Column> columns);

    void add(std::vector<std::string> cells);
    /// The titles, then the rows. Given a `width`, the first column takes what the others leave.
    [[nodiscard]] std::vector<std::string> lines(std::size_t width = 0) const;
    [[nodiscard]] std::string text() const;

private:
    std::vector<Column> columns_;
    std::vector<std::vector<std::string>> rows_;
};

}  // namespace wfq
