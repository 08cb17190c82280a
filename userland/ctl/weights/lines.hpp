// SPDX-License-Identifier: MIT
#pragma once

#include "system/cgroup.hpp"
#include "system/device_number.hpp"
#include "system/units.hpp"

#include <map>

namespace wfq::weights {

inline constexpr const char* wfq_file = "io.wfq.weight";
inline constexpr const char* wfq_stat_file = "io.wfq.stat";

/// The key of the `default` line. No disk has this number.
inline constexpr DeviceNumber every_disk{};

/// The lines of a weight file.
using Lines = std::map<DeviceNumber, Weight>;

/// The syntax of io.weight, io.bfq.weight and io.wfq.weight. Lines that do not fit are skipped.
Lines parse_lines(std::string_view text);
std::string to_string(const Lines& lines);

/// None if the group has no such file.
std::optional<Lines> read_lines(const Cgroup& group, const std::string& file = wfq_file);
/// With no weight, the disk goes back to the group's default, or the default to 100.
void write_line(const Cgroup& group, DeviceNumber disk, std::optional<Weight> weight);

std::optional<Weight> line_for(const Lines& lines, DeviceNumber disk);
/// The disk's line, else the default.
Weight weight_on(const Lines& lines, DeviceNumber disk);

/// `lines` without a default of 100, which is what a file holds when nobody has set it.
Lines chosen(Lines lines);
/// `upper`, and `lower` for the disks that `upper` leaves open. A default leaves none open.
Lines overlay(Lines upper, const Lines& lower);

}  // namespace wfq::weights
