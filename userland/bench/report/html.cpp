// SPDX-License-Identifier: MIT
#include "bench/report/document.hpp"
#include "system/file.hpp"
#include "system/text.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <array>

namespace wfq::report {
namespace {

#include "assets.inc"

/// Escapes markup, for an element or a quoted attribute.
std::string html_text(std::string_view text) {
    std::string safe;
    for (const char byte : printable(text)) {
        if (std::string_view("<>&\"'").find(byte) == std::string_view::npos) {
            safe += byte;
        } else {
            safe += fmt::format("&#{};", static_cast<int>(byte));
        }
    }
    return safe;
}

/// Nothing, if there is no text.
std::string element(std::string_view tag, std::string_view text) {
    return text.empty() ? "" : fmt::format("<{0}>{1}</{0}>\n", tag, html_text(text));
}

std::string html_grid(const Grid& grid) {
    constexpr std::array tones{"figure", "figure met", "figure near", "figure missed"};
    const auto style = [&](std::size_t column, Tone tone) {
        return column < grid.text_columns ? "words" : tones.at(static_cast<std::size_t>(tone));
    };
    std::string table = "<div class=\"scroll\"><table><thead><tr>";
    for (std::size_t column = 0; column < grid.columns.size(); ++column) {
        table += fmt::format(R"(<th scope="col" class="{}">{}</th>)", style(column, Tone::plain),
                             html_text(grid.columns[column]));
    }
    table += "</tr></thead><tbody>\n";
    for (const auto& row : grid.rows) {
        table += "<tr>";
        for (std::size_t column = 0; column < row.size(); ++column) {
            table += fmt::format("<td class=\"{}\">{}</td>", style(column, row[column].tone),
                                 html_text(marked(row[column])));
        }
        table += "</tr>\n";
    }
    table += "</tbody></table></div>\n";
    return grid.folded() ? "<details>" + element("summary", grid.title) + table + "</details>\n"
                         : element("h4", grid.title) + table;
}

/// page.js draws the chart from the canvas's data-chart.
std::string html_figure(const Figure& figure) {
    const auto& chart = figure.chart;
    const auto series_json = [](const results::Series& series) {
        return nlohmann::json{{"name", series.name}, {"values", series.values}, {"x", series.x}};
    };
    nlohmann::json json{{"line", chart.kind == results::ChartKind::line},
                        {"stacked", chart.kind == results::ChartKind::stacked_bar},
                        {"horizontal", figure.horizontal},
                        {"logarithmic", chart.logarithmic},
                        {"xLabel", chart.x_label},
                        {"yLabel", chart.y_label},
                        {"categories", chart.categories},
                        {"labels", figure.labels},
                        {"marks", series_json(figure.marks)},
                        {"series", nlohmann::json::array()}};
    for (const auto& series : chart.series) {
        json["series"].push_back(series_json(series));
    }
    return fmt::format(
        "<figure>{}<div><canvas role=\"img\" aria-label=\"{}\" data-chart=\"{}\"></canvas></div>"
        "</figure>\n",
        element("figcaption", chart.title), html_text(chart.title + ", " + chart.y_label),
        html_text(json.dump(-1, ' ', true, nlohmann::json::error_handler_t::replace)));
}

std::string html_panel(const Panel& panel) {
    std::string text = "<div class=\"panel\">" + element("h3", panel.source);
    if (!panel.figures.empty()) {
        text += "<div class=\"figures\">";
        for (const auto& figure : panel.figures) {
            text += html_figure(figure);
        }
        text += "</div>\n";
    }
    for (const auto& grid : panel.grids) {
        text += html_grid(grid);
    }
    for (const auto& note : panel.notes) {
        text += element("p", note);
    }
    return text + "</div>\n";
}

}  // namespace

std::string html(Files files) {
    const auto document = compose(files);
    std::string contents;
    std::string body;
    for (std::size_t index = 0; index < document.sections.size(); ++index) {
        const auto& section = document.sections[index];
        contents += fmt::format("<a href=\"#s{}\">{}</a>\n", index, html_text(section.title));
        body += fmt::format("<section id=\"s{}\">{}{}<div class=\"panels\">\n", index,
                            element("h2", section.title), element("p", section.explanation));
        for (const auto& panel : section.panels) {
            body += html_panel(panel);
        }
        body += "</div></section>\n";
    }
    std::string verdicts;
    for (const auto& sentence : document.verdicts) {
        verdicts += element("p", sentence);
    }
    return fmt::format(
        R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>wfq results: {}</title>
<style>{}</style></head>
<body><h1>wfq results</h1>
<div class="verdict">{}</div>
<nav>{}</nav>
<noscript><p>The charts need JavaScript; the tables do not.</p></noscript>
{}<script>
{}</script>
<script>{}</script>
</body></html>
)",
        html_text(fmt::format("{}", fmt::join(source_names(files), ", "))), page_css, verdicts,
        contents, body, chart_js, page_js);
}

void write_html(const std::filesystem::path& path, const results::Results& results) {
    replace_file(path, html({&results, 1}));
}

}  // namespace wfq::report
