// SPDX-License-Identifier: MIT
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace wfq {

/// `text` as valid UTF-8 that a terminal shows rather than obeys: control characters and stray
/// bytes become \xNN.
std::string printable(std::string_view text);

/// `text` as one word of a shell command, for the commands that messages suggest.
std::string shell_word(std::string_view text);

std::string_view trim(std::string_view text);

/// The non-empty runs between any of `separators`. They point into `text`.
std::vector<std::string_view> split(std::string_view text, std::string_view separators = " \t\n");

/// Decimal digits and nothing else.
std::optional<std::uint64_t> parse_unsigned(std::string_view text);

}  // namespace wfq
