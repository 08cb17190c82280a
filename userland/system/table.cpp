// SPDX-License-Identifier: MIT
#include "system/table.hpp"

#include "system/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace wfq {
namespace {

constexpr std::size_t column_gap = 2;
constexpr std::size_t least_first_column = 8;

std::vector<std::string_view> characters(std::string_view text) {
    std::vector<std::string_view> found;
    while (!text.empty()) {
        std::size_t length = 1;
        while (length < text.size() && (text[length] & 0xc0) == 0x80) {
            ++length;
        }
        found.push_back(text.substr(0, length));
        text.remove_prefix(length);
    }
    return found;
}

/// fmt knows which characters are wide, and pads those less.
std::size_t character_width(std::string_view character) {
    return character.size() > 2 && fmt::formatted_size("{:2}", character) == character.size() ? 2
                                                                                              : 1;
}

}  // namespace

std::size_t display_width(std::string_view text) {
    std::size_t width = 0;
    for (const auto character : characters(text)) {
        width += character_width(character);
    }
    return width;
}

std::string shortened(std::string_view text, std::size_t width) {
    if (display_width(text) <= width) {
        return std::string{text};
    }
    const auto parts = characters(text);
    std::string head;
    std::string tail;
    std::size_t used = 1;
    for (auto part = parts.rbegin(); used + character_width(*part) <= width / 3; ++part) {
        tail.insert(0, *part);
        used += character_width(*part);
    }
    for (auto part = parts.begin(); used + character_width(*part) <= width; ++part) {
        head += *part;
        used += character_width(*part);
    }
    return width == 0 ? "" : head + "~" + tail;
}

Table::Table(std::vector<Column> columns) : columns_(std::move(columns)) {
    std::vector<std::string> titles;
    titles.reserve(columns_.size());
    for (const auto& column : columns_) {
        titles.push_back(column.title);
    }
    add(std::move(titles));
}

void Table::add(std::vector<std::string> cells) {
    cells.resize(columns_.size());
    for (auto& cell : cells) {
        cell = printable(cell);
    }
    rows_.push_back(std::move(cells));
}

std::vector<std::string> Table::lines(std::size_t width) const {
    std::vector<std::size_t> widths(columns_.size());
    for (const auto& row : rows_) {
        for (std::size_t i = 0; i < row.size(); ++i) {
            widths[i] = std::max(widths[i], display_width(row[i]));
        }
    }
    if (width != 0 && !widths.empty()) {
        const auto others =
            std::accumulate(widths.begin() + 1, widths.end(), column_gap * (widths.size() - 1));
        widths[0] = std::max(width, others + least_first_column) - others;
    }
    std::vector<std::string> result;
    for (const auto& row : rows_) {
        std::string line;
        for (std::size_t i = 0; i < row.size(); ++i) {
            const auto cell = shortened(row[i], widths[i]);
            const std::string padding(widths[i] - display_width(cell), ' ');
            line += columns_[i].align == Align::left ? cell + padding : padding + cell;
            line.append(column_gap, ' ');
        }
        line.erase(line.find_last_not_of(' ') + 1);
        result.push_back(std::move(line));
    }
    return result;
}

std::string Table::text() const {
    return fmt::format("{}\n", fmt::join(lines(), "\n"));
}

}  // namespace wfq
