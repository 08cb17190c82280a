// SPDX-License-Identifier: MIT
// The report for a terminal and as Markdown. Neither has charts.
#include "system/text.hpp"
#include "bench/report/document.hpp"
#include "system/table.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace wfq::report {
namespace {

bool has_text(const Panel& panel, bool folded_too) {
    return !panel.notes.empty() || std::ranges::any_of(panel.grids, [&](const Grid& grid) {
        return folded_too || !grid.folded();
    });
}

bool has_text(const Section& section, bool folded_too) {
    return std::ranges::any_of(section.panels,
                               [&](const Panel& panel) { return has_text(panel, folded_too); });
}

std::string wrapped(const std::string& paragraph) {
    const auto safe = printable(paragraph);
    std::string text;
    std::size_t column = 0;
    for (const auto word : split(safe)) {
        if (column > 0) {
            const bool full = column + display_width(word) >= 80;
            text += full ? '\n' : ' ';
            column = full ? 0 : column + 1;
        }
        text += word;
        column += display_width(word);
    }
    return text.empty() ? text : text + '\n';
}

std::string terminal_grid(const Grid& grid) {
    std::vector<Table::Column> columns;
    for (const auto& title : grid.columns) {
        const bool words = columns.size() < grid.text_columns;
        columns.push_back({title, words ? Table::Align::left : Table::Align::right});
    }
    Table table(columns);
    for (const auto& row : grid.rows) {
        std::vector<std::string> texts;
        std::ranges::transform(row, std::back_inserter(texts), marked);
        table.add(texts);
    }
    return '\n' + wrapped(grid.title) + table.text();
}

std::string markdown_text(const std::string& text) {
    std::string safe;
    for (const char byte : printable(text)) {
        if (std::string_view("\\`*_[]<>|&#~$").find(byte) != std::string_view::npos) {
            safe += '\\';
        }
        safe += byte;
    }
    return safe;
}

std::string markdown_grid(const Grid& grid) {
    std::string text = "|";
    std::string rule = "|";
    for (std::size_t column = 0; column < grid.columns.size(); ++column) {
        text += fmt::format(" {} |", markdown_text(grid.columns[column]));
        rule += column < grid.text_columns ? "---|" : "--:|";
    }
    text += '\n' + rule + '\n';
    for (const auto& row : grid.rows) {
        for (const auto& entry : row) {
            text += fmt::format("| {} ", markdown_text(marked(entry)));
        }
        text += "|\n";
    }
    // Only our own grids are folded, so their titles hold no markup.
    if (grid.folded()) {
        return fmt::format("\n<details><summary>{}</summary>\n\n{}\n</details>\n", grid.title,
                           text);
    }
    return (grid.title.empty() ? "\n" : '\n' + markdown_text(grid.title) + ":\n\n") + text;
}

}  // namespace

std::string terminal(Files files, bool all) {
    const auto document = compose(files);
    std::string text;
    for (const auto& sentence : document.verdicts) {
        text += wrapped(sentence);
    }
    for (const auto& section : document.sections) {
        if (!has_text(section, all)) {
            continue;
        }
        text += fmt::format("{}== {}\n{}", text.empty() ? "" : "\n", printable(section.title),
                            wrapped(section.explanation));
        for (const auto& panel : section.panels) {
            if (!panel.source.empty() && has_text(panel, all)) {
                text += fmt::format("\n-- {}\n", printable(panel.source));
            }
            for (const auto& grid : panel.grids) {
                text += all || !grid.folded() ? terminal_grid(grid) : "";
            }
            for (const auto& note : panel.notes) {
                text += wrapped(note);
            }
        }
    }
    return text;
}

std::string markdown(Files files) {
    const auto document = compose(files);
    std::string text = "# Results\n";
    for (const auto& sentence : document.verdicts) {
        text += '\n' + markdown_text(sentence) + '\n';
    }
    for (const auto& section : document.sections) {
        if (!has_text(section, true)) {
            continue;
        }
        text += fmt::format("\n## {}\n", markdown_text(section.title));
        text += section.explanation.empty() ? "" : '\n' + markdown_text(section.explanation) + '\n';
        for (const auto& panel : section.panels) {
            if (!panel.source.empty()) {
                text += fmt::format("\n### {}\n", markdown_text(panel.source));
            }
            for (const auto& grid : panel.grids) {
                text += markdown_grid(grid);
            }
            for (const auto& note : panel.notes) {
                text += '\n' + markdown_text(note) + '\n';
            }
        }
    }
    return text;
}

}  // namespace wfq::report
