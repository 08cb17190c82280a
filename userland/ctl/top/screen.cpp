// SPDX-License-Identifier: MIT
#include "ctl/top/screen.hpp"

#include "system/error.hpp"
#include "system/table.hpp"
#include "system/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace wfq::top {
namespace {

constexpr double weight_step = 1.25;
constexpr std::ptrdiff_t page_rows = 10;
constexpr std::size_t weight_digits = 5;

/// One byte, or a whole escape sequence.
std::string_view first_key(std::string_view keys) {
    if (!keys.starts_with("\033[") && !keys.starts_with("\033O")) {
        return keys.substr(0, 1);
    }
    const auto last = keys.find_first_not_of("0123456789;", 2);
    return keys.substr(0, last == std::string_view::npos ? last : last + 1);
}

}  // namespace

bool Screen::press(std::string_view keys) {
    while (!keys.empty()) {
        const auto key = first_key(keys);
        keys.remove_prefix(key.size());
        message_.clear();
        if (typed_) {
            type_weight(key);
        } else if (!command(key)) {
            return false;
        }
    }
    return true;
}

bool Screen::command(std::string_view key) {
    if (key == "k" || key == "\033[A" || key == "\033OA") {
        move(-1);
    } else if (key == "j" || key == "\033[B" || key == "\033OB") {
        move(1);
    } else if (key == "\033[5~" || key == "\033[6~") {
        move(key == "\033[5~" ? -page_rows : page_rows);
    } else if (key == "s") {
        options_.order =
            static_cast<Order>((static_cast<std::size_t>(options_.order) + 1) % order_names.size());
    } else if (key == "a") {
        options_.all = !options_.all;
    } else if (key == "p") {
        options_.processes = !options_.processes;
    } else if (key == "w") {
        typed_ = "";
    } else if (key == "+" || key == "=") {
        change_weight(
            [](Weight old) { return Weight::nearest(std::ceil(old.value() * weight_step)); });
    } else if (key == "-") {
        change_weight(
            [](Weight old) { return Weight::nearest(std::floor(old.value() / weight_step)); });
    }
    return key != "q";
}

void Screen::type_weight(std::string_view key) {
    auto digits = std::exchange(typed_, std::nullopt).value_or("");
    if (key == "\n" || key == "\r") {
        change_weight([&](Weight) { return parse_weight(digits); });
    } else if (key == "\177" || key == "\b") {
        typed_ = digits.substr(0, digits.size() - 1);
    } else if (parse_unsigned(key)) {
        typed_ = digits.append(key).substr(0, weight_digits);
    } else if (key != "\033" && key != "q") {
        typed_ = digits;
    }
}

std::optional<std::size_t> Screen::find_selection(const std::vector<Line>& lines) {
    auto found = std::find_if(lines.begin(), lines.end(), [&](const Line& line) {
        return line.row != nullptr && place_of(line) == selected_;
    });
    if (found == lines.end()) {
        found = std::find_if(lines.begin(), lines.end(),
                             [](const Line& line) { return line.row != nullptr; });
    }
    if (found == lines.end()) {
        return std::nullopt;
    }
    selected_ = place_of(*found);
    return found - lines.begin();
}

void Screen::move(std::ptrdiff_t rows) {
    auto lines = render(frame_, options_);
    std::erase_if(lines, [](const Line& line) { return line.row == nullptr; });
    if (const auto index = find_selection(lines)) {
        selected_ = place_of(lines[std::clamp<std::ptrdiff_t>(*index + rows, 0, lines.size() - 1)]);
    }
}

void Screen::change_weight(const std::function<Weight(Weight)>& change) {
    for (auto& disk : frame_.disks) {
        for (auto& row : disk.rows) {
            if (Place{disk.disk.number(), row.group.path()} != selected_) {
                continue;
            }
            try {
                const auto weight = change(row.weight.value_or(Weight{}));
                set_weight_(row.group, disk.disk, weight);
                row.weight = weight;
                message_ = fmt::format("{} now has weight {}", row.group.path(), weight.value());
            } catch (const Error& error) {
                message_ = error.what();
            }
        }
    }
}

std::string Screen::footer() const {
    if (typed_) {
        return fmt::format("Weight for {} (Esc cancels): {}", selected_.second, *typed_);
    }
    if (!message_.empty()) {
        return message_;
    }
    return fmt::format("q quit  j/k select  +/-/w weight  p processes  a {}  s by {}",
                       options_.all ? "hide idle" : "show idle",
                       order_names.at(static_cast<std::size_t>(options_.order)));
}

std::vector<std::string> Screen::draw(std::size_t width, std::size_t height) {
    options_.width = width;
    const auto lines = frame_.interval == Duration{} ? std::vector<Line>{{"Measuring..."}}
                                                     : render(frame_, options_);
    const auto selection = find_selection(lines).value_or(0);
    const std::size_t body = std::max<std::size_t>(height, 2) - 1;
    // Scrolls just enough to show the selection, with the headings above it when there is room.
    first_line_ = std::min(first_line_, selection - std::min<std::size_t>(selection, 3));
    first_line_ = std::max(first_line_, selection - std::min(selection, body - 1));

    std::vector<std::string> drawn(body);
    for (std::size_t i = first_line_; i < lines.size() && i < first_line_ + body; ++i) {
        auto text = shortened(lines[i].text, width);
        if (lines[i].is_heading) {
            text = fmt::format("\033[1m{}\033[m", text);
        } else if (lines[i].row != nullptr && i == selection) {
            text = fmt::format("\033[7m{}{:{}}\033[m", text, "", width - display_width(text));
        }
        drawn[i - first_line_] = std::move(text);
    }
    drawn.push_back(shortened(printable(footer()), width));
    return drawn;
}

}  // namespace wfq::top
