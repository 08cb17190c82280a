// SPDX-License-Identifier: MIT
#include "system/disk.hpp"

#include "system/file.hpp"
#include "system/mounts.hpp"
#include "system/text.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>

namespace wfq {
namespace {

/// Under native NVMe multipath, the namespace nvme0n1 has the hidden paths nvme0c0n1, nvme0c1n1...
std::optional<std::string> namespace_of_path(std::string_view name) {
    const auto controller = name.find('c');
    const auto rest = name.rfind('n');
    if (!name.starts_with("nvme") || controller == std::string_view::npos || rest < controller) {
        return std::nullopt;
    }
    return fmt::format("{}{}", name.substr(0, controller), name.substr(rest));
}

/// The sysfs that a device's folder lies in.
std::filesystem::path sysfs_holding(std::filesystem::path folder) {
    while (folder.has_relative_path() && folder.filename() != "devices") {
        folder = folder.parent_path();
    }
    return folder.parent_path();
}

/// sysfs gives a hidden disk no number, though its queue has one.
DeviceNumber number_in_diskstats(const std::filesystem::path& folder) {
    const auto text = read_file_if_present(sysfs_holding(folder).parent_path() / "proc/diskstats",
                                           16 * default_file_limit)
                          .value_or("");
    for (const auto line : split(text, "\n")) {
        if (const auto words = split(line);
            words.size() > 2 && words[2] == folder.filename().native()) {
            return DeviceNumber::parse(fmt::format("{}:{}", words[0], words[1]))
                .value_or(DeviceNumber{});
        }
    }
    return {};
}

/// The disk that a link in sysfs leads to, directly or through a partition.
std::optional<Disk> disk_behind(const std::filesystem::path& link) {
    std::error_code error;
    const auto folder = std::filesystem::canonical(link, error);
    if (error || !(is_present(folder / "dev") || namespace_of_path(folder.filename().native()))) {
        return std::nullopt;
    }
    return Disk{is_present(folder / "partition") ? folder.parent_path() : folder};
}

void add_once(std::vector<Disk>& disks, const Disk& disk) {
    if (std::find(disks.begin(), disks.end(), disk) == disks.end()) {
        disks.push_back(disk);
    }
}

std::vector<Disk> disks_linked_in(const std::filesystem::path& folder) {
    std::vector<Disk> disks;
    for (const auto& link : list_folder(folder)) {
        if (const auto disk = disk_behind(link)) {
            add_once(disks, *disk);
        }
    }
    return disks;
}

std::vector<Disk> scheduled_beneath(const std::vector<Disk>& devices) {
    std::vector<Disk> disks;
    for (const auto& device : devices) {
        for (const auto& disk : device.scheduled()) {
            add_once(disks, disk);
        }
    }
    return disks;
}

/// LVM calls "my-vg/lv" "my--vg-lv".
std::string mapper_name(std::string_view volume) {
    std::string name;
    for (const char c : volume) {
        name += c == '-' ? "--" : c == '/' ? "-" : std::string{c};
    }
    return name;
}

}  // namespace

Disk::Disk(std::filesystem::path folder) : folder_(std::move(folder)) {
    number_ = is_hidden()
                  ? number_in_diskstats(folder_)
                  : DeviceNumber::parse(read_attribute(folder_ / "dev")).value_or(DeviceNumber{});
}

bool Disk::is_hidden() const {
    return namespace_of_path(name()).has_value();
}

std::filesystem::path Disk::node() const {
    auto path = "/dev/" + namespace_of_path(name()).value_or(name());
    std::replace(path.begin(), path.end(), '!', '/');
    return path;
}

bool Disk::has_queue() const {
    return is_present(folder_ / "mq");
}

std::vector<Disk> Disk::lower() const {
    auto disks = disks_linked_in(folder_ / "slaves");
    if (name().starts_with("nvme") && !has_queue()) {
        for (const auto& link : list_folder(sysfs_holding(folder_) / "block")) {
            const bool is_ours = namespace_of_path(link.filename().native()) == name();
            if (const auto path = is_ours ? disk_behind(link) : std::nullopt) {
                add_once(disks, *path);
            }
        }
    }
    return disks;
}

std::optional<Disk> Disk::multipath_device() const {
    for (const auto& holder : disks_linked_in(folder_ / "holders")) {
        if (holder.has_queue()) {
            return holder;
        }
    }
    return std::nullopt;
}

std::vector<Disk> Disk::scheduled() const {
    return has_queue() ? std::vector{multipath_device().value_or(*this)}
                       : scheduled_beneath(lower());
}

std::string Disk::scheduler() const {
    const auto list = read_queue("scheduler").value_or("");
    const auto open = list.find('[');
    return open == std::string::npos ? "none" : list.substr(open + 1, list.find(']') - open - 1);
}

std::vector<std::string> Disk::available_schedulers() const {
    const auto list = read_queue("scheduler").value_or("none");
    const auto names = split(list, " []");
    return {names.begin(), names.end()};
}

void Disk::set_scheduler(const std::string& scheduler) const {
    try {
        write_queue("scheduler", scheduler);
    } catch (const SystemError& error) {
        const auto offered = available_schedulers();
        const bool unknown = std::find(offered.begin(), offered.end(), scheduler) == offered.end();
        throw SystemError(fmt::format("select {} on {}", scheduler, name()), error.code(),
                          error.code() != EINVAL ? ""
                          : unknown ? fmt::format("it offers {}", fmt::join(offered, ", "))
                                    : "see the reason in dmesg");
    }
}

std::optional<std::string> Disk::read_queue(const std::string& file) const {
    return read_attribute_if_present(folder_ / "queue" / file);
}

void Disk::write_queue(const std::string& file, std::string_view value) const {
    write_attribute(folder_ / "queue" / file, value);
}

std::vector<Disk> Disks::all() const {
    return disks_linked_in(sysfs_ / "block");
}

std::optional<Disk> Disks::find(DeviceNumber number) const {
    if (auto disk = disk_behind(sysfs_ / "dev/block" / to_string(number))) {
        return disk;
    }
    for (const auto& disk : all()) {
        if (disk.number() == number) {
            return disk;
        }
    }
    return std::nullopt;
}

std::optional<Disk> Disks::by_device_name(const std::string& name) const {
    if (const auto number = DeviceNumber::parse(name)) {
        return find(*number);
    }
    if (name.empty() || name.front() == '/' || name.front() == '.') {
        return std::nullopt;
    }
    const bool is_volume = name.find('/') != std::string::npos;
    if (auto disk = is_volume ? std::nullopt : disk_behind(sysfs_ / "class/block" / name)) {
        return disk;
    }
    for (const auto& disk : all()) {
        if (read_attribute_if_present(disk.folder() / "dm/name") ==
            (is_volume ? mapper_name(name) : name)) {
            return disk;
        }
    }
    return std::nullopt;
}

std::vector<Disk> Disks::holding(const std::filesystem::path& file) const {
    struct stat status {};
    if (stat(file.c_str(), &status) != 0) {
        if (errno != ENOENT) {
            throw SystemError("look at " + file.string());
        }
        throw Error(fmt::format("no disk, volume or file is called \"{}\"", file.string()),
                    "lsblk lists the disks; a mount point or a file on one will do too");
    }
    if (auto disk =
            find(DeviceNumber::of(S_ISBLK(status.st_mode) ? status.st_rdev : status.st_dev))) {
        return {*disk};
    }
    // btrfs gives its files a device number of its own making.
    const auto mount = mount_holding(read_mounts(), std::filesystem::canonical(file));
    if (mount && mount->type == "btrfs" && stat(mount->source.c_str(), &status) == 0) {
        const auto source = sysfs_ / "dev/block" / to_string(DeviceNumber::of(status.st_rdev));
        const auto member = std::filesystem::weakly_canonical(source).filename();
        for (const auto& pool : list_folder(sysfs_ / "fs/btrfs")) {
            if (is_present(pool / "devices" / member)) {
                return disks_linked_in(pool / "devices");
            }
        }
    }
    throw Error(fmt::format("{} is on {}, which has no disk of its own", file.string(),
                            mount ? mount->type : "a file system"),
                mount && mount->is_network()
                    ? "network file systems bypass I/O schedulers; use wfq on the server"
                    : "name a disk that lsblk lists, or a file on one");
}

std::vector<Disk> Disks::named(const std::string& name) const {
    if (auto disk = by_device_name(name)) {
        return {*disk};
    }
    return holding(name);
}

std::vector<Disk> Disks::resolve(const std::string& name) const {
    auto disks = scheduled_beneath(named(name));
    if (disks.empty()) {
        throw Error(fmt::format("{} has no request queue, nor a disk beneath it with one", name),
                    "such devices (zram, pmem) take no scheduler; name another");
    }
    return disks;
}

Disk Disks::resolve_one(const std::string& name) const {
    const auto disks = resolve(name);
    if (disks.front().is_hidden()) {
        throw Error(fmt::format("{} is a multipath NVMe namespace, whose queues are hidden", name),
                    "name another disk, or boot with nvme_core.multipath=N");
    }
    if (disks.size() > 1) {
        throw Error(fmt::format("{} spans {} disks", name, disks.size()),
                    fmt::format("name one of them, such as {}", disks.front().name()));
    }
    return disks.front();
}

}  // namespace wfq
