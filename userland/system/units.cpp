// SPDX-License-Identifier: MIT
#include "system/units.hpp"

#include "system/error.hpp"
#include "system/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <initializer_list>
#include <optional>

namespace wfq {
namespace {

/// Sums and differences of quantities up to here fit in 63 bits.
constexpr double largest_quantity = 4e18;

struct Quantity {
    double number = 0;
    std::string unit;  ///< In lower case, without spaces.
};

std::optional<Quantity> parse_quantity(std::string_view text) {
    text = trim(text);
    const auto digits = text.substr(0, text.find_first_not_of("0123456789."));
    Quantity quantity;
    const char* const end = digits.data() + digits.size();
    const auto [stop, error] = std::from_chars(digits.data(), end, quantity.number);
    if (error != std::errc{} || stop != end) {
        return std::nullopt;
    }
    for (const unsigned char c : text.substr(digits.size())) {
        if (c != ' ' && c != '\t') {
            quantity.unit += static_cast<char>(std::tolower(c));
        }
    }
    // Word processors put no-break spaces before units.
    for (const std::string_view space : {"\u00a0", "\u202f"}) {
        if (quantity.unit.starts_with(space)) {
            quantity.unit.erase(0, space.size());
        }
    }
    return quantity;
}

bool remove_ending(std::string& text, std::initializer_list<std::string_view> endings) {
    for (const auto ending : endings) {
        if (text.ends_with(ending)) {
            text.resize(text.size() - ending.size());
            return true;
        }
    }
    return false;
}

std::optional<double> bytes_per(std::string unit) {
    const bool names_bytes = remove_ending(unit, {"bytes", "byte", "b"});
    if (unit.empty()) {
        return 1;
    }
    const bool binary = remove_ending(unit, {"i"}) || !names_bytes;
    const auto power = std::string_view{"kmgtp"}.find(unit);
    if (unit.size() != 1 || power == std::string_view::npos) {
        return std::nullopt;
    }
    return std::pow(binary ? 1024 : 1000, power + 1);
}

std::optional<double> nanoseconds_per(std::string_view unit) {
    struct Scale {
        double nanoseconds;
        std::string_view names;
    };
    for (const auto& scale : {
             Scale{1, "ns nsec nanosecond nanoseconds"},
             Scale{1e3, "us \u00b5s \u03bcs usec usecs microsecond microseconds"},
             Scale{1e6, "ms msec msecs millisecond milliseconds"},
             Scale{1e9, "s sec secs second seconds"},
             Scale{60e9, "m min mins minute minutes"},
             Scale{3600e9, "h hr hour hours"},
         }) {
        const auto names = split(scale.names);
        if (std::find(names.begin(), names.end(), unit.empty() ? "s" : unit) != names.end()) {
            return scale.nanoseconds;
        }
    }
    return std::nullopt;
}

double scaled(const std::optional<Quantity>& quantity, std::optional<double> scale,
              std::string_view text, std::string_view kind, std::string_view examples) {
    if (!quantity || !scale) {
        throw Error(fmt::format("\"{}\" is not a {}", text, kind),
                    fmt::format("write it like {}", examples));
    }
    if (quantity->number * *scale > largest_quantity) {
        throw Error(fmt::format("\"{}\" is too large for a {}", text, kind), "use a smaller one");
    }
    return quantity->number * *scale;
}

std::string three_digits(double value, std::initializer_list<std::string_view> units) {
    const auto* unit = units.begin();
    for (; std::abs(value) >= 999.5 && unit + 1 != units.end(); ++unit) {
        value /= 1000;
    }
    const double size = std::abs(value);
    const int decimals = unit == units.begin() || size >= 99.95 ? 0 : size >= 9.995 ? 1 : 2;
    return fmt::format("{:.{}f}{}", value, decimals, *unit);
}

[[noreturn]] void refuse_weight(std::string_view text) {
    throw Error(fmt::format("\"{}\" is not a weight", text),
                fmt::format("use a whole number from {} to {}", Weight::least, Weight::most));
}

}  // namespace

Weight::Weight(std::int64_t value) : value_(static_cast<std::uint32_t>(value)) {
    if (value < least || value > most) {
        refuse_weight(std::to_string(value));
    }
}

Weight Weight::nearest(double value) {
    return Weight{std::lround(std::fmin(std::fmax(value, least), most))};
}

Bytes parse_bytes(std::string_view text) {
    const auto quantity = parse_quantity(text);
    const auto scale = quantity ? bytes_per(quantity->unit) : std::nullopt;
    return {static_cast<std::uint64_t>(
        std::llround(scaled(quantity, scale, text, "size", "4096, 64KiB or 1.5GB")))};
}

Rate parse_rate(std::string_view text) {
    const auto quantity = parse_quantity(text);
    std::optional<double> scale;
    if (quantity) {
        auto unit = quantity->unit;
        remove_ending(unit, {"/second", "/sec", "/s", "persecond", "ps"});
        // "Mbps" is bits by convention, and the only spelling in which case matters.
        const bool bits = remove_ending(unit, {"bits", "bit"}) ||
                          (trim(text).ends_with("bps") && remove_ending(unit, {"b"}));
        scale = bytes_per(bits ? unit + "b" : unit);
        if (scale && bits) {
            *scale /= 8;
        }
    }
    return {scaled(quantity, scale, text, "rate", "20MB/s or 512KiB/s")};
}

Duration parse_duration(std::string_view text) {
    const auto quantity = parse_quantity(text);
    const auto scale = quantity ? nanoseconds_per(quantity->unit) : std::nullopt;
    return Duration{std::llround(scaled(quantity, scale, text, "duration", "250us, 2ms or 1.5s"))};
}

Weight parse_weight(std::string_view text) {
    const auto value = parse_unsigned(trim(text));
    if (!value || *value > Weight::most) {
        refuse_weight(text);
    }
    return Weight{static_cast<std::int64_t>(*value)};
}

std::string to_string(Bytes bytes) {
    return three_digits(static_cast<double>(bytes.count), {" B", " kB", " MB", " GB", " TB"});
}

std::string to_string(Rate rate) {
    return three_digits(rate.bytes_per_second, {" B/s", " kB/s", " MB/s", " GB/s", " TB/s"});
}

std::string to_string(Duration time) {
    return three_digits(static_cast<double>(time.count()), {" ns", " us", " ms", " s"});
}

std::string to_string(Weight weight) {
    return std::to_string(weight.value());
}

std::string share_to_string(double share) {
    return fmt::format("{:.1f}%", 100 * share);
}

std::string count_to_string(double count) {
    return three_digits(count, {"", "k", "M", "G"});
}

}  // namespace wfq
