// SPDX-License-Identifier: MIT
#include "ctl/weights/setting.hpp"

#include "ctl/weights/anchor.hpp"
#include "ctl/weights/ledger.hpp"
#include "system/file.hpp"
#include "system/text.hpp"

#include <fmt/core.h>

namespace wfq::weights {
namespace {

void refuse_weightless(const Cgroup& group) {
    if (group.is_root()) {
        throw Error("the root cgroup has no weight: its own I/O competes with a weight of 100",
                    "name a group below it, or start the program with `wfqctl run`");
    }
    if (is_anchor(group)) {
        throw Error(group.path() + " only keeps the io controller on, and does no I/O",
                    "name one of its siblings");
    }
}

std::vector<DeviceNumber> line_keys(const std::vector<Disk>& disks) {
    std::vector<DeviceNumber> keys;
    keys.reserve(disks.size());
    for (const auto& disk : disks) {
        keys.push_back(disk.number());
    }
    return keys.empty() ? std::vector{every_disk} : keys;
}

}  // namespace

bool module_is_loaded(const Machine& machine) {
    return is_present(machine.at("sys/module/wfq"));
}

void require_module(const Machine& machine) {
    if (!module_is_loaded(machine)) {
        throw Error("the wfq module is not loaded", "run `wfqctl enable DISK` first");
    }
}

std::vector<std::string> turn_on_controllers(const Cgroup& group) {
    std::vector<std::string> notes;
    const auto turn_on = [&](const std::string& controller) {
        for (const auto& ancestor : group.enable_controller(controller)) {
            notes.push_back(
                fmt::format("turned on the {} controller below {}", controller, ancestor.path()));
        }
    };
    turn_on("io");
    try {
        turn_on("memory");
    } catch (const Error& error) {
        notes.push_back(
            fmt::format("buffered writes will not count as this group's: {}", error.what()));
    }
    return notes;
}

std::vector<std::string> set_weight(const Machine& machine, const Cgroup& group,
                                    const std::vector<Disk>& disks, Weight weight) {
    refuse_weightless(group);
    require_module(machine);
    auto notes = turn_on_controllers(group);
    const auto before = require_lines(machine, group);
    const auto keys = line_keys(disks);
    for (auto key = keys.begin(); key != keys.end(); ++key) {
        try {
            write_line(group, *key, weight);
        } catch (const Error&) {
            while (key != keys.begin()) {
                --key;
                write_line(group, *key, line_for(before, *key));
            }
            throw;
        }
    }
    try {
        anchor_controllers(group.parent());
    } catch (const Error& error) {
        notes.push_back(
            fmt::format("`systemctl daemon-reload` may delete the weight: {}", error.what()));
    }
    return notes;
}

void reset_weight(const Machine& machine, const Cgroup& group, const std::vector<Disk>& disks) {
    require_lines(machine, group);
    Ledger ledger{machine};
    for (const auto key : line_keys(disks)) {
        ledger.disown(group, key);
    }
    release_controllers(group.parent());
}

Lines require_lines(const Machine& machine, const Cgroup& group) {
    refuse_weightless(group);
    if (auto lines = read_lines(group)) {
        return *lines;
    }
    require_module(machine);
    throw Error(
        fmt::format("{} has no weight, because the io controller is off for it", group.path()),
        fmt::format("`wfqctl weight {} 100` turns it on", shell_word(group.path())));
}

}  // namespace wfq::weights
