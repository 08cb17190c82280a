// SPDX-License-Identifier: MIT
#include "bench/report/cells.hpp"

#include <fmt/core.h>

#include <cmath>

namespace wfq::report {
namespace {

int decimals_for(double value) {
    const double size = std::abs(value);
    return size >= 100 ? 0 : size >= 10 ? 1 : 2;
}

}  // namespace

std::string number(double value) {
    return std::isnan(value) ? "-" : fmt::format("{:.{}f}", value, decimals_for(value));
}

std::string with_spread(const results::Spread& spread, double unit) {
    const double mean = spread.mean / unit;
    if (spread.count < 2) {
        return number(mean);
    }
    return fmt::format("{} ±{:.{}f}", number(mean), spread.deviation / unit, decimals_for(mean));
}

Tone tone_of(double guarantee) {
    if (std::isnan(guarantee)) {
        return Tone::plain;
    }
    return guarantee >= results::due_threshold ? Tone::met
           : guarantee >= near_threshold       ? Tone::near
                                               : Tone::missed;
}

}  // namespace wfq::report
