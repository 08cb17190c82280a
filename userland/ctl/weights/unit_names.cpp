// SPDX-License-Identifier: MIT
#include "ctl/weights/unit_names.hpp"

namespace wfq::weights {

std::optional<std::string_view> unit_of(std::string_view group_name) {
    for (const char* type : {".service", ".scope", ".slice", ".socket", ".mount", ".swap"}) {
        if (group_name.ends_with(type)) {
            return group_name.substr(group_name.starts_with('_') ? 1 : 0);
        }
    }
    return std::nullopt;
}

bool is_template(std::string_view name) {
    return name.ends_with('@') || name.ends_with("@.service");
}

bool belongs_to_template(std::string_view unit, std::string_view name) {
    const auto prefix = name.substr(0, name.rfind('@') + 1);
    if (unit.starts_with(prefix) && unit.ends_with(".service")) {
        return true;
    }
    // A dash in a slice's name means nesting, so the template's own are escaped.
    std::string slice = "system-";
    for (const char c : prefix.substr(0, prefix.size() - 1)) {
        slice += c == '-' ? "\\x2d" : c == '\\' ? "\\x5c" : std::string{c};
    }
    return unit == slice + ".slice";
}

}  // namespace wfq::weights
