// SPDX-License-Identifier: MIT
#pragma once

#include "system/error.hpp"
#include "system/text.hpp"

#include <cstdio>

namespace wfq::control {

/// One line on standard error. A full or closed log must not stop the daemon, so nothing throws.
inline void log(std::string_view message) {
    std::fputs((printable(message) + "\n").c_str(), stderr);
}

inline std::string describe(const Error& error) {
    return error.what() + (error.fix().empty() ? "" : " (fix: " + error.fix() + ")");
}

}  // namespace wfq::control
