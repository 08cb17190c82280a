// SPDX-License-Identifier: MIT
#pragma once

#include "system/machine.hpp"

#include <map>

namespace wfq::doctor {

/// The text of files, by their paths.
using Files = std::map<std::string, std::string>;

/// What a bug report needs of the kernel, the module, the disks, the groups and wfq's settings.
/// Serial numbers and the contents of disks are not among it. Unreadable files are left out.
Files gather_settings(const Machine& machine);

/// The files that count I/O, which say more when they are gathered twice.
Files gather_counters(const Machine& machine);

/// The kernel's messages about wfq, disks and hung tasks; none without the privilege to read them.
std::vector<std::string> gather_kernel_messages();

}  // namespace wfq::doctor
