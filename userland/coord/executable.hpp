// SPDX-License-Identifier: MIT
#pragma once

#include <string>

namespace wfq::coord {

/// Whether `program`, looked up as execvp() would, is linked statically and so loads no library.
bool is_static_program(const std::string& program);

}  // namespace wfq::coord
