// SPDX-License-Identifier: MIT
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string_view>

namespace wfq::coord::preload {

enum class Topic : std::uint8_t { outage, unseen };

/// Notes what standard error is, so that no warning goes to a file that later takes its number.
void remember_standard_error();

/// Prints `parts` as one line, unless a process of this launch has warned of the topic already.
void warn_once(Topic topic, std::initializer_list<std::string_view> parts);

}  // namespace wfq::coord::preload
