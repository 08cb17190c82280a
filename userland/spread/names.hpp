// SPDX-License-Identifier: MIT
#pragma once

#include <string>
#include <string_view>
#include <vector>

/// A name is any bytes. It is below another if it begins with that one and a slash.
namespace wfq::spread {

std::string without_final_slashes(std::string_view name);
/// "c" for "a/b/c" and for "a/b/c/".
std::string last_part(std::string_view name);
/// "a" and "a/b" for "a/b/c".
std::vector<std::string> names_above(std::string_view name);
/// Whether it can be a path that stays inside a folder: no part is empty, "." or "..".
bool is_plain_path(std::string_view name);

}  // namespace wfq::spread
