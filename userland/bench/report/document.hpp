// SPDX-License-Identifier: MIT
// What a report says, before any format. No text in it is escaped.
#pragma once

#include "bench/report/report.hpp"

#include <string>
#include <vector>

namespace wfq::report {

enum class Tone { plain, met, near, missed };

struct Entry {
    // Implicit, so that a row can be written as a list of text.
    Entry(std::string words, Tone colour = Tone::plain) : text(std::move(words)), tone(colour) {}
    Entry(const char* words) : text(words) {}

    std::string text;
    Tone tone = Tone::plain;
};

/// The text, after a sign that tells its tone without colour.
std::string marked(const Entry& entry);

enum class Fold { never, if_long, always };

struct Grid {
    std::string title;
    std::vector<std::string> columns;
    std::size_t text_columns = 1;  ///< The first few hold words; the rest hold figures.
    std::vector<std::vector<Entry>> rows{};
    Fold fold = Fold::never;

    /// Shown only on request.
    [[nodiscard]] bool folded() const {
        return fold == Fold::always || (fold == Fold::if_long && rows.size() > 24);
    }
};

struct Figure {
    results::Chart chart;
    bool horizontal = false;
    std::vector<std::string> labels{};  ///< Written at the end of each horizontal bar.
    results::Series marks{};            ///< A line across each horizontal bar.
};

/// What one file gives to a section.
struct Panel {
    std::string source{};
    std::vector<std::string> notes{};
    std::vector<Grid> grids{};
    std::vector<Figure> figures{};

    [[nodiscard]] bool empty() const { return notes.empty() && grids.empty() && figures.empty(); }
};

struct Section {
    std::string title;
    std::string explanation;
    std::vector<Panel> panels{};
};

struct Document {
    std::vector<std::string> verdicts;
    std::vector<Section> sections;
};

Document compose(Files files);

/// Each file's label, numbered where two are alike.
std::vector<std::string> source_names(Files files);

}  // namespace wfq::report
