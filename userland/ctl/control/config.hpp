// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/control/goal.hpp"
#include "ctl/control/kubernetes.hpp"
#include "system/disk.hpp"

namespace wfq::control {

inline constexpr std::size_t config_size_limit = std::size_t{1} << 20U;

/// One [[group]] table.
struct GroupRule {
    std::string name;
    /// Every disk if there are none.
    std::vector<DeviceNumber> disks = {};
    std::optional<Weight> weight = std::nullopt;
    Goal goal = {};

    bool operator==(const GroupRule&) const = default;
};

struct Config {
    /// As parse_listen() gives it; the default address unless set.
    std::optional<std::string> listen = std::nullopt;
    std::vector<GroupRule> groups = {};
    Kubernetes kubernetes = {};
    /// What was accepted, but may not be what was meant. Each starts with the source and the line.
    std::vector<std::string> warnings = {};
};

/// "ADDRESS:PORT" with a numeric address, from that, "localhost:PORT" or a port alone, which is on
/// loopback. "off" gives the empty string.
std::string parse_listen(std::string_view text);

/// Errors start with `source` and the line.
Config parse_config(std::string_view text, const std::string& source, const Disks& disks);
Config read_config(const std::filesystem::path& path, const Disks& disks);

}  // namespace wfq::control
