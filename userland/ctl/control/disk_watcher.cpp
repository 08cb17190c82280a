// SPDX-License-Identifier: MIT
#include "ctl/control/disk_watcher.hpp"

#include "ctl/control/log.hpp"
#include "ctl/elevator/selection.hpp"
#include "system/io_stat.hpp"

#include <sys/inotify.h>
#include <unistd.h>

#include <algorithm>
#include <array>

namespace wfq::control {

void allow_per_disk_weights(const Cgroup& root, const Disk& disk) {
    // A disk that is listed is set up already, perhaps by somebody who wants io.cost on.
    const auto settings = root.read("io.cost.qos");
    if (!settings || parse_io_stat(*settings).contains(disk.number())) {
        return;
    }
    const auto throttling = disk.read_queue("wbt_lat_usec");
    root.write("io.cost.qos", wfq::to_string(disk.number()) + " enable=0");
    // Newer kernels take that as their cue to switch writeback throttling on.
    if (throttling && disk.read_queue("wbt_lat_usec") != throttling) {
        disk.write_queue("wbt_lat_usec", *throttling);
    }
}

DiskWatcher::DiskWatcher(Machine machine)
    : machine_(std::move(machine)), inotify_(inotify_init1(IN_CLOEXEC | IN_NONBLOCK)) {
    if (!inotify_) {
        throw SystemError("watch the disks", errno, "raise fs.inotify.max_user_instances");
    }
}

bool DiskWatcher::refresh() {
    std::array<char, 4096> events;
    while (read(fd(), events.data(), events.size()) > 0) {
    }
    std::vector<DeviceNumber> selected;
    for (const auto& disk : machine_.disks().all()) {
        inotify_add_watch(fd(), (disk.folder() / "queue/scheduler").c_str(), IN_CLOSE_WRITE);
        try {
            if (elevator::is_selected(disk)) {
                selected.push_back(disk.number());
                allow_per_disk_weights(machine_.cgroups(), disk);
            }
        } catch (const Error& error) {
            if (std::find(selected_.begin(), selected_.end(), disk.number()) == selected_.end()) {
                log(describe(error));
            }
        }
    }
    const auto module = inode_of(machine_.at("sys/module/wfq"));
    const bool changed = selected != selected_ || module != module_;
    selected_ = std::move(selected);
    module_ = module;
    return changed;
}

}  // namespace wfq::control
