// SPDX-License-Identifier: MIT
#include "bench/run/device_use.hpp"

#include "system/device_number.hpp"
#include "system/text.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <set>

namespace wfq::bench {
namespace {

std::optional<DeviceNumber> block_number(const std::filesystem::path& path) {
    struct stat status {};
    if (stat(path.c_str(), &status) != 0 || !S_ISBLK(status.st_mode)) {
        return std::nullopt;
    }
    return DeviceNumber::of(status.st_rdev);
}

/// The device with its partitions, or a partition with its disk.
std::set<DeviceNumber> overlapping(DeviceNumber device) {
    const auto sysfs = std::filesystem::canonical("/sys/dev/block/" + to_string(device));
    std::set<DeviceNumber> numbers{device};
    const auto add = [&](const std::filesystem::path& folder) {
        numbers.insert(DeviceNumber::parse(read_attribute(folder / "dev")).value_or(device));
    };
    if (is_present(sysfs / "partition")) {
        add(sysfs.parent_path());
    }
    for (const auto& entry : list_folder(sysfs)) {
        if (is_present(entry / "partition")) {
            add(entry);
        }
    }
    return numbers;
}

/// A user that an exclusive open does not reveal, such as a virtual machine or a loop device.
std::optional<std::string> unclaiming_user(const std::set<DeviceNumber>& devices) {
    const auto is_ours = [&](const std::filesystem::path& path) {
        const auto number = block_number(path);
        return number && devices.contains(*number);
    };
    for (const auto& disk : list_folder("/sys/block")) {
        if (is_ours(read_attribute_if_present(disk / "loop/backing_file").value_or(""))) {
            return disk.filename().string();
        }
    }
    for (const auto& process : list_folder("/proc")) {
        const auto pid = parse_unsigned(process.filename().string());
        if (!pid || *pid == static_cast<std::uint64_t>(getpid())) {
            continue;
        }
        for (const auto& descriptor : list_folder(process / "fd")) {
            if (is_ours(descriptor)) {
                return fmt::format("process {}", *pid);
            }
        }
    }
    return std::nullopt;
}

}  // namespace

FileDescriptor claim_unused_device(const std::filesystem::path& device) {
    const auto refusal = [&](const std::string& reason) {
        return Error(fmt::format("refusing to overwrite {}: {}", device.string(), reason),
                     "release it first, drop --overwrite to only read, or use --dir");
    };
    FileDescriptor claim{open(device.c_str(), O_RDONLY | O_EXCL | O_CLOEXEC)};
    if (!claim && errno == EBUSY) {
        throw refusal("it or a part of it is mounted or in use");
    }
    const auto number = claim ? block_number(device) : std::nullopt;
    if (!number) {
        throw SystemError("open " + device.string());
    }
    if (const auto user = unclaiming_user(overlapping(*number))) {
        throw refusal("it is in use by " + *user);
    }
    return claim;
}

}  // namespace wfq::bench
