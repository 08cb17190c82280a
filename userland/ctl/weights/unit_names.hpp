// SPDX-License-Identifier: MIT
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace wfq::weights {

/// The systemd unit whose cgroup has this name. systemd puts "_" before a name that could clash
/// with a file of the kernel's, so the group of io.service is _io.service.
std::optional<std::string_view> unit_of(std::string_view group_name);

/// Whether the name is a template's: "backup@.service", or "backup@" for short.
bool is_template(std::string_view name);

/// Whether `unit` is an instance of the template, or the slice in which systemd runs those.
bool belongs_to_template(std::string_view unit, std::string_view name);

}  // namespace wfq::weights
