// SPDX-License-Identifier: MIT
#include "ctl/doctor/checks.hpp"

#include "ctl/elevator/selection.hpp"
#include "ctl/elevator/tuned.hpp"
#include "ctl/elevator/udev.hpp"
#include "system/file.hpp"
#include "system/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace wfq::doctor {
namespace {

void check_scheduler(const Machine& machine, const Disk& disk, Findings& findings) {
    const auto name = disk.name();
    const bool selected = elevator::is_selected(disk);
    const bool reset = !selected && elevator::was_enabled(machine, disk);
    const auto severity_of_rival = [&](const std::string& scheduler) {
        return reset && scheduler == disk.scheduler() ? Severity::problem : Severity::warning;
    };
    if (!selected) {
        findings.push_back(
            {Severity::problem, "not-selected",
             fmt::format("{} uses {}, not wfq{}", name, disk.scheduler(),
                         reset ? ": something switched it after `wfqctl enable`" : ""),
             "wfqctl enable " + shell_word(name)});
    }
    if (const auto rival = elevator::winning_rival(machine, disk)) {
        findings.push_back(
            {severity_of_rival(rival->scheduler), "udev-rule",
             fmt::format("the udev rule at {}:{} can reset {} to {} whenever the disk changes",
                         rival->path.string(), rival->line, name, rival->scheduler),
             elevator::installed_rules(machine, disk).empty()
                 ? "wfqctl enable --persist " + shell_word(name)
                 : "remove that rule, or rename its file so that it sorts before zz-wfq"});
    }
    if (const auto rival = elevator::rival_tuned_setting(machine, disk)) {
        findings.push_back(
            {severity_of_rival(rival->scheduler), "tuned",
             fmt::format("tuned's profile at {}:{} can reset {} to {} whenever tuned starts",
                         rival->path.string(), rival->line, name, rival->scheduler),
             "change that setting to wfq, in a profile of your own that includes this one"});
    }
}

void check_remote(const Disk& disk, Findings& findings) {
    const auto name = disk.name();
    const auto transport = read_attribute_if_present(disk.folder() / "device/transport");
    const bool iscsi = disk.folder().native().find("/session") != std::string::npos;
    if (iscsi || name.starts_with("nbd") || name.starts_with("rbd") || name.starts_with("etherd") ||
        transport == "tcp" || transport == "rdma" || transport == "fc") {
        findings.push_back({Severity::warning, "network-device",
                            name + " is reached over a network: wfq divides this machine's use of "
                                   "it, but has no say over other clients",
                            "limit the other clients at the server"});
    }
}

/// What a file system writes back is charged to the root unless the file system takes part.
void check_file_systems(const Machine& machine, const std::vector<Disk>& disks,
                        Findings& findings) {
    std::vector<DeviceNumber> seen;
    for (const auto& mount : machine.mounts()) {
        const auto device = machine.disks().find(mount.device);
        const auto beneath = device ? device->scheduled() : std::vector<Disk>{};
        if (mount.has_option("ro") || std::ranges::count(seen, mount.device) > 0 ||
            std::ranges::find_first_of(beneath, disks) == beneath.end()) {
            continue;
        }
        seen.push_back(mount.device);
        const bool journalled = mount.has_option("data=journal");
        if (journalled ||
            std::ranges::count(split("ext2 ext3 ext4 xfs btrfs f2fs"), mount.type) == 0) {
            findings.push_back(
                {Severity::warning, "writeback",
                 fmt::format("{} is {}{}, whose buffered writes all count as the root cgroup's",
                             mount.point.string(), mount.type,
                             journalled ? " with data=journal" : ""),
                 journalled ? "mount it with data=ordered"
                            : "use ext4, XFS, btrfs or f2fs, or write with O_DIRECT"});
        }
    }
}

bool is_on_network(const Machine& machine, const std::string& name, Findings& findings) {
    std::error_code error;
    const auto file = std::filesystem::canonical(name, error);
    const auto mount = error ? std::nullopt : mount_holding(machine.mounts(), file);
    if (!mount || !mount->is_network()) {
        return false;
    }
    findings.push_back({Severity::problem, "network-device",
                        fmt::format("{} is on {}, which bypasses this machine's I/O schedulers",
                                    name, mount->type),
                        "use wfq on the server"});
    return true;
}

std::vector<Disk> disks_named(const Machine& machine, const std::string& name, Findings& findings) {
    std::vector<Disk> disks;
    try {
        for (const auto& device : machine.disks().named(name)) {
            check_stack(machine, device, findings);
            const auto beneath = device.scheduled();
            disks.insert(disks.end(), beneath.begin(), beneath.end());
        }
    } catch (const Error&) {
        if (!is_on_network(machine, name, findings)) {
            throw;
        }
    }
    return disks;
}

std::vector<Disk> disks_meant_for_wfq(const Machine& machine, Findings& findings) {
    auto disks = machine.disks().all();
    std::erase_if(disks, [&](const Disk& disk) {
        return !elevator::is_selected(disk) && !elevator::was_enabled(machine, disk);
    });
    if (disks.empty()) {
        findings.push_back({Severity::problem, "not-selected", "no disk uses wfq",
                            "wfqctl enable DISK, with a disk that lsblk lists or a mount point"});
    }
    check_layers_above(machine, disks, findings);
    return disks;
}

}  // namespace

std::vector<Disk> check_disks(const Machine& machine, const std::string& name, Findings& findings) {
    auto disks = name.empty() ? disks_meant_for_wfq(machine, findings)
                              : disks_named(machine, name, findings);
    for (const auto& disk : disks) {
        check_scheduler(machine, disk, findings);
        check_remote(disk, findings);
    }
    check_file_systems(machine, disks, findings);
    return disks;
}

}  // namespace wfq::doctor
