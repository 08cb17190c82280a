// SPDX-License-Identifier: MIT
#pragma once

#include "system/file.hpp"
#include "system/machine.hpp"

namespace wfq::control {

/// Makes io.weight accept lines for `disk`, as systemd's IODeviceWeight= needs. The kernel refuses
/// them until io.cost has been set up there, even if only as switched off.
void allow_per_disk_weights(const Cgroup& root, const Disk& disk);

/// Keeps track of which disks use wfq.
class DiskWatcher {
public:
    explicit DiskWatcher(Machine machine);

    /// Readable when a scheduler has been selected. New disks send no event.
    [[nodiscard]] int fd() const { return inotify_.get(); }
    /// Looks again. True if other disks use wfq than before, or the module is a new one.
    bool refresh();
    [[nodiscard]] const std::vector<DeviceNumber>& selected() const { return selected_; }

private:
    Machine machine_;
    FileDescriptor inotify_;
    std::vector<DeviceNumber> selected_;
    std::optional<std::uint64_t> module_;
};

}  // namespace wfq::control
