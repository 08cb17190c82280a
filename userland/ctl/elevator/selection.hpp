// SPDX-License-Identifier: MIT
#pragma once

#include "system/machine.hpp"

namespace wfq::elevator {

inline constexpr const char* scheduler_name = "wfq";

bool is_selected(const Disk& disk);
std::vector<Disk> selected_disks(const Machine& machine);

/// What enable() or disable() did to one disk.
struct Switch {
    std::string disk;
    std::string from;
    std::string to;
    /// The udev rules that were written or removed.
    std::vector<std::filesystem::path> rules = {};
};

/// Loads the module and selects wfq, now and with `persist` at every boot. On failure every disk
/// is left as it was.
std::vector<Switch> enable(const Machine& machine, const std::vector<Disk>& disks, bool persist);

/// Goes back to the scheduler that enable() found, and removes the disk's udev rule. A disk that
/// does not use wfq keeps its scheduler.
Switch disable(const Machine& machine, const Disk& disk);

/// Disables every disk that uses wfq, and removes every rule, those of absent disks too.
std::vector<Switch> disable_all(const Machine& machine);

/// Whether enable() has selected wfq on the disk since boot, and disable() has not undone it.
bool was_enabled(const Machine& machine, const Disk& disk);

}  // namespace wfq::elevator
