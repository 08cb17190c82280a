// SPDX-License-Identifier: MIT
#pragma once

#include <string>
#include <string_view>

namespace wfq {

/// `text` as valid UTF-8 that a terminal shows rather than obeys: control characters and stray
/// bytes become \xNN.
std::string printable(std::string_view text);

}  // namespace wfq
