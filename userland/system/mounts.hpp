// SPDX-License-Identifier: MIT
#pragma once

#include "system/device_number.hpp"

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace wfq {

struct Mount {
    DeviceNumber device;
    std::filesystem::path point;
    std::string type;
    std::string source;
    std::string options;  ///< The file system's own, with commas between.

    [[nodiscard]] bool has_option(std::string_view option) const;
    [[nodiscard]] bool is_network() const;
};

/// The format of /proc/self/mountinfo. Lines that do not fit it are skipped.
std::vector<Mount> parse_mounts(std::string_view mountinfo);
std::vector<Mount> read_mounts(const std::filesystem::path& mountinfo = "/proc/self/mountinfo");

/// The mount that holds `file`, which must be absolute and free of links.
std::optional<Mount> mount_holding(const std::vector<Mount>& mounts,
                                   const std::filesystem::path& file);

}  // namespace wfq
