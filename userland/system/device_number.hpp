// SPDX-License-Identifier: MIT
#pragma once

#include <sys/types.h>

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace wfq {

/// The MAJ:MIN by which cgroup files name a disk.
struct DeviceNumber {
    std::uint32_t major_number = 0;
    std::uint32_t minor_number = 0;

    static DeviceNumber of(dev_t device);
    static std::optional<DeviceNumber> parse(std::string_view text);
    auto operator<=>(const DeviceNumber&) const = default;
};

std::string to_string(DeviceNumber number);

}  // namespace wfq
