// SPDX-License-Identifier: MIT
#include "spread/names.hpp"

namespace wfq::spread {

std::string without_final_slashes(std::string_view name) {
    return std::string(name.substr(0, name.find_last_not_of('/') + 1));
}

std::string last_part(std::string_view name) {
    const std::string whole = without_final_slashes(name);
    return whole.substr(whole.rfind('/') + 1);
}

std::vector<std::string> names_above(std::string_view name) {
    std::vector<std::string> above;
    for (auto at = name.find('/'); at != std::string_view::npos; at = name.find('/', at + 1)) {
        above.emplace_back(name.substr(0, at));
    }
    return above;
}

bool is_plain_path(std::string_view name) {
    const std::string framed = '/' + std::string(name) + '/';
    const auto lacks = [&](auto part) { return framed.find(part) == std::string::npos; };
    return lacks("//") && lacks("/./") && lacks("/../") && lacks('\0');
}

}  // namespace wfq::spread
