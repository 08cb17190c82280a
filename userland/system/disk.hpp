// SPDX-License-Identifier: MIT
#pragma once

#include "system/device_number.hpp"

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace wfq {

/// A whole block device, by its folder in sysfs. Never a partition.
class Disk {
public:
    explicit Disk(std::filesystem::path folder);

    /// The kernel's name: "sda", "dm-3".
    [[nodiscard]] std::string name() const { return folder_.filename(); }
    [[nodiscard]] DeviceNumber number() const { return number_; }
    [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
    [[nodiscard]] std::filesystem::path node() const;

    /// False for LVM, dm-crypt, md and the like, which hand their bios on without scheduling.
    [[nodiscard]] bool has_queue() const;
    /// A path of a multipath NVMe namespace. It has the queue, but no node, partitions or events.
    [[nodiscard]] bool is_hidden() const;
    /// The disks directly beneath a stacked device, or the paths of a multipath NVMe namespace.
    [[nodiscard]] std::vector<Disk> lower() const;
    /// The dm-multipath device that this is a path of. Its requests skip the path's scheduler.
    [[nodiscard]] std::optional<Disk> multipath_device() const;
    /// The disks whose schedulers see this one's I/O: itself, unless it is stacked or such a path.
    [[nodiscard]] std::vector<Disk> scheduled() const;

    [[nodiscard]] std::string scheduler() const;
    [[nodiscard]] std::vector<std::string> available_schedulers() const;
    void set_scheduler(const std::string& scheduler) const;

    /// A file below queue/, such as "nr_requests" or "iosched/slice_idle".
    [[nodiscard]] std::optional<std::string> read_queue(const std::string& file) const;
    void write_queue(const std::string& file, std::string_view value) const;

    bool operator==(const Disk& other) const { return number_ == other.number_; }

private:
    std::filesystem::path folder_;
    DeviceNumber number_;
};

/// The machine's block devices. Tests give it a fake sysfs.
class Disks {
public:
    explicit Disks(std::filesystem::path sysfs = "/sys") : sysfs_(std::move(sysfs)) {}

    /// Sorted by name.
    [[nodiscard]] std::vector<Disk> all() const;
    /// The disk with this number, or with a partition of this number.
    [[nodiscard]] std::optional<Disk> find(DeviceNumber number) const;

    /// The devices, perhaps stacked, that `name` means: "sda", "sda1", "8:0", a device node, an
    /// LVM "vg/lv", a device-mapper name, a mount point or a file. Only btrfs gives several.
    [[nodiscard]] std::vector<Disk> named(const std::string& name) const;
    /// The disks whose schedulers see the I/O of `name`; at least one.
    [[nodiscard]] std::vector<Disk> resolve(const std::string& name) const;
    /// As resolve(), for callers that cannot work on several disks, or on a hidden one.
    [[nodiscard]] Disk resolve_one(const std::string& name) const;

private:
    [[nodiscard]] std::optional<Disk> by_device_name(const std::string& name) const;
    [[nodiscard]] std::vector<Disk> holding(const std::filesystem::path& file) const;

    std::filesystem::path sysfs_;
};

}  // namespace wfq
