// SPDX-License-Identifier: MIT
#include "system/device_number.hpp"

#include "system/text.hpp"

#include <fmt/core.h>
#include <sys/sysmacros.h>

namespace wfq {

DeviceNumber DeviceNumber::of(dev_t device) {
    return {major(device), minor(device)};
}

std::optional<DeviceNumber> DeviceNumber::parse(std::string_view text) {
    const auto colon = text.find(':');
    if (colon == std::string_view::npos) {
        return std::nullopt;
    }
    const auto high = parse_unsigned(text.substr(0, colon));
    const auto low = parse_unsigned(text.substr(colon + 1));
    if (!high || !low || *high > UINT32_MAX || *low > UINT32_MAX) {
        return std::nullopt;
    }
    return DeviceNumber{static_cast<std::uint32_t>(*high), static_cast<std::uint32_t>(*low)};
}

std::string to_string(DeviceNumber number) {
    return fmt::format("{}:{}", number.major_number, number.minor_number);
}

}  // namespace wfq
