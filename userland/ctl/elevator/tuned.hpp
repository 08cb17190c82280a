// SPDX-License-Identifier: MIT
#pragma once

#include "system/machine.hpp"

namespace wfq::elevator {

/// A line of tuned's active profile, or of one that it includes, which selects a scheduler.
struct TunedSetting {
    std::filesystem::path path;
    std::size_t line = 0;
    std::string scheduler;
};

/// The setting that has the last word on `disk`, unless that selects wfq. tuned applies it when it
/// starts, when its profile changes and when the disk appears.
std::optional<TunedSetting> rival_tuned_setting(const Machine& machine, const Disk& disk);

}  // namespace wfq::elevator
