// SPDX-License-Identifier: MIT
#include "ctl/doctor/checks.hpp"

#include "ctl/elevator/selection.hpp"
#include "system/file.hpp"
#include "system/io_stat.hpp"
#include "system/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace wfq::doctor {
namespace {

std::string attribute_of(const Disk& device, const char* name) {
    return read_attribute_if_present(device.folder() / name).value_or("");
}

std::string listed(const std::vector<Disk>& disks) {
    std::vector<std::string> names;
    names.reserve(disks.size());
    for (const auto& disk : disks) {
        names.push_back(disk.name());
    }
    return fmt::format("{}", fmt::join(names, ", "));
}

/// What the device sends down as the root cgroup's, whoever caused it.
std::optional<std::string> ownerless_io(const Disk& device) {
    const auto level = attribute_of(device, "md/level");
    if (level == "raid4" || level == "raid5" || level == "raid6") {
        return "parity RAID issues most I/O as the root cgroup's";
    }
    // Only the kernel's table has the level, and reading that takes privileges.
    if (std::ranges::any_of(device.lower(), [](const Disk& member) {
            return attribute_of(member, "dm/name").find("_rimage_") != std::string::npos;
        })) {
        return "if it has parity, LVM's RAID issues most I/O as the root cgroup's";
    }
    if (device.name().starts_with("bcache")) {
        return "bcache writes its cache back as the root cgroup's";
    }
    return std::nullopt;
}

bool has_any_limit(const Machine& machine, const Disk& device) {
    return is_present(machine.at("sys/fs/cgroup/cgroup.controllers")) &&
           std::ranges::any_of(machine.cgroups().subtree(), [&](const Cgroup& group) {
               return parse_io_stat(group.read("io.max").value_or("")).contains(device.number());
           });
}

std::vector<Disk> disks_behind_loop(const Machine& machine, const std::string& file) {
    try {
        return machine.disks().resolve(file);
    } catch (const Error&) {
        // The file is deleted, in memory or on another machine.
        return {};
    }
}

/// The loop driver gives each cgroup one worker, which goes through the page cache unless told
/// otherwise. So the disk beneath sees neither a group's queue nor, for writes, its timing.
void check_loop(const Machine& machine, const Disk& loop, const std::string& file,
                Findings& findings) {
    const auto beneath = disks_behind_loop(machine, file);
    std::vector<std::string> steps;
    if (!std::ranges::all_of(beneath, elevator::is_selected)) {
        steps.push_back("wfqctl enable " + shell_word(file));
    }
    if (!beneath.empty() && attribute_of(loop, "loop/dio") != "1") {
        steps.push_back("losetup --direct-io=on " + shell_word(loop.node().native()));
    }
    findings.push_back(
        {steps.empty() ? Severity::note : Severity::warning, "stacked-device",
         fmt::format(
             "{} is a loop device; the disk that is contended is the one that holds {}, and "
             "weights hold there only in part, since the loop driver issues the I/O anew",
             loop.name(), file),
         fmt::format("{}", fmt::join(steps, "; "))});
}

void check_path(const Disk& path, const Disk& multipath, Findings& findings) {
    findings.push_back(
        {elevator::is_selected(path) ? Severity::warning : Severity::note, "multipath",
         fmt::format("{} is a path of {}, whose requests skip the schedulers of its paths",
                     path.name(), multipath.name()),
         elevator::is_selected(multipath) ? "" : "wfqctl enable " + shell_word(multipath.name())});
}

}  // namespace

void check_stack(const Machine& machine, const Disk& device, Findings& findings) {
    if (const auto file = attribute_of(device, "loop/backing_file"); !file.empty()) {
        check_loop(machine, device, file, findings);
    }
    if (const auto multipath = device.multipath_device()) {
        check_path(device, *multipath, findings);
    }
    if (device.has_queue()) {
        return;
    }
    const auto beneath = device.scheduled();
    if (beneath.empty()) {
        findings.push_back({Severity::problem, "no-queue",
                            device.name() + " has no request queue, so no scheduler sees its I/O",
                            has_any_limit(machine, device) ? "" : "limit it with io.max"});
    } else if (const auto lost = ownerless_io(device)) {
        findings.push_back(
            {Severity::warning, "stacked-device",
             fmt::format("weights cannot hold for {}, which is stacked on {}: {}", device.name(),
                         listed(beneath), *lost),
             has_any_limit(machine, device)
                 ? ""
                 : fmt::format("limit groups with io.max on {} itself", device.name())});
    } else {
        findings.push_back({Severity::note, "stacked-device",
                            fmt::format("{} is stacked on {}, where its weights take effect",
                                        device.name(), listed(beneath)),
                            ""});
        // A volume on parity RAID fares no better than the RAID.
        for (auto layers = device.lower(); !layers.empty();) {
            const auto layer = layers.back();
            layers.pop_back();
            if (ownerless_io(layer)) {
                check_stack(machine, layer, findings);
            } else {
                std::ranges::copy(layer.lower(), std::back_inserter(layers));
            }
        }
    }
}

void check_layers_above(const Machine& machine, const std::vector<Disk>& disks,
                        Findings& findings) {
    const auto any_is_ours = [&](const std::vector<Disk>& some) {
        return std::ranges::find_first_of(some, disks) != some.end();
    };
    for (const auto& device : machine.disks().all()) {
        const auto file = attribute_of(device, "loop/backing_file");
        // Read-only loop devices are mostly packaged programs, and a machine may have dozens.
        const bool is_loop_above = !file.empty() && attribute_of(device, "ro") != "1" &&
                                   any_is_ours(disks_behind_loop(machine, file));
        if (is_loop_above || (any_is_ours({device}) && device.has_queue()) ||
            (ownerless_io(device) && any_is_ours(device.scheduled()))) {
            check_stack(machine, device, findings);
        }
    }
}

}  // namespace wfq::doctor
