// SPDX-License-Identifier: MIT
#pragma once

#include "system/machine.hpp"

namespace wfq::elevator {

/// A udev rule of ours, which selects wfq on one disk at every boot.
struct Rule {
    std::filesystem::path path;
    std::string text;
};

/// The rule for `disk`, by its most stable id; throws if it has none. It records `earlier`, the
/// scheduler to go back to.
Rule rule_for(const Machine& machine, const Disk& disk, const std::string& earlier);

/// Our installed rules: for one disk, by any of its ids, or all of them.
std::vector<Rule> installed_rules(const Machine& machine, const Disk& disk);
std::vector<Rule> installed_rules(const Machine& machine);

std::optional<std::string> earlier_scheduler(const Rule& rule);

/// Somebody else's rule that selects another scheduler.
struct RivalRule {
    std::filesystem::path path;
    std::size_t line = 0;
    std::string scheduler;
};

/// The rival rules in `text` that may apply to a disk, in order. Only KERNEL and the disk's own
/// attributes are weighed, so one with further conditions is listed though it may never match.
std::vector<RivalRule> parse_rival_rules(std::string_view text, const Disk& disk);

/// The rival rule that has the last word on `disk`, if no rule for wfq comes after it.
std::optional<RivalRule> winning_rival(const Machine& machine, const Disk& disk);

/// Has a running udev read its rules again.
void reload_rules(const Machine& machine);

}  // namespace wfq::elevator
