// SPDX-License-Identifier: MIT
#pragma once

#include "system/disk.hpp"

#include <map>

namespace wfq::elevator {

/// The files of queue/iosched/ on a disk that uses wfq.
struct Toggles {
    std::map<std::string, std::string> values;
    /// The words of the `model` file, `mode` among them.
    std::map<std::string, std::string> model;
};

Toggles read_toggles(const Disk& disk);

/// A file of queue/iosched/ and what to write to it.
using ToggleWrite = std::pair<std::string, std::string>;

/// Turns words such as quantum=64KiB, slice_idle=500us, model=auto or a figure of the model into
/// the kernel's terms. The model comes last.
std::vector<ToggleWrite> plan_writes(const Toggles& current, const std::vector<std::string>& words);

/// Applies such words to every disk, or to none.
void tune(const std::vector<Disk>& disks, const std::vector<std::string>& words);

}  // namespace wfq::elevator
