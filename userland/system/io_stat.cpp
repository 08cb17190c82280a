// SPDX-License-Identifier: MIT
#include "system/io_stat.hpp"

#include "system/text.hpp"

#include <charconv>
#include <cmath>

namespace wfq {

KeyValues::KeyValues(std::string_view line) {
    for (const auto word : split(line)) {
        if (const auto equals = word.find('='); equals != std::string_view::npos) {
            values_[std::string{word.substr(0, equals)}] = word.substr(equals + 1);
        }
    }
}

std::uint64_t KeyValues::count(const std::string& key) const {
    const auto found = values_.find(key);
    return found == values_.end() ? 0 : parse_unsigned(found->second).value_or(0);
}

double KeyValues::number(const std::string& key) const {
    double value = 0;
    if (const auto found = values_.find(key); found != values_.end()) {
        std::from_chars(found->second.data(), found->second.data() + found->second.size(), value);
    }
    return std::isfinite(value) ? value : 0;
}

std::map<DeviceNumber, KeyValues> parse_io_stat(std::string_view text) {
    std::map<DeviceNumber, KeyValues> disks;
    for (const auto line : split(text, "\n")) {
        // Some kernels end no line for a disk without figures, so the last number owns them.
        std::optional<DeviceNumber> owner;
        for (const auto word : split(line)) {
            if (const auto number = DeviceNumber::parse(word)) {
                owner = number;
            }
        }
        if (owner) {
            disks[*owner] = KeyValues{line};
        }
    }
    return disks;
}

}  // namespace wfq
