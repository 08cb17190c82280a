// SPDX-License-Identifier: MIT
#include "coord/preload/descriptor.hpp"

#include "coord/preload/settings.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>

namespace wfq::coord::preload {
namespace {

struct Verdict {
    Identity file;
    bool covered = false;
};

struct Device {
    std::uint64_t number = 0;
    bool shows_misses = false;
};

constinit thread_local std::array<Verdict, 16> recent_verdicts;
constinit thread_local std::array<Device, 8> recent_devices;

[[gnu::noinline]] bool is_under_prefix(int fd) {
    // Not /proc/self, which has no descriptors once the main thread has ended.
    std::array<char, 40> link{"/proc/thread-self/fd/"};
    std::to_chars(link.data() + std::strlen(link.data()), &link.back(), fd);
    std::array<char, PATH_MAX> path;
    const ssize_t length = readlink(link.data(), path.data(), path.size());
    const std::string_view name(path.data(), length > 0 ? length : 0);
    const auto holds_name = [&](const auto& text) {
        const std::string_view prefix = text.data();
        return name.size() >= prefix.size() &&
               std::string_view(name.data(), prefix.size()) == prefix &&
               (name.size() == prefix.size() || name[prefix.size()] == '/' || prefix == "/");
    };
    return std::any_of(settings.prefixes.begin(), settings.prefixes.begin() + settings.prefix_count,
                       holds_name);
}

/// A file system with a cache of its own, or one in user space, may fetch without the kernel's
/// counting it. So may any, in a kernel that keeps no such counts.
bool shows_misses(int fd) {
    constexpr std::array<std::uint32_t, 6> counted{NFS_SUPER_MAGIC, EXT4_SUPER_MAGIC,
                                                   XFS_SUPER_MAGIC, BTRFS_SUPER_MAGIC,
                                                   TMPFS_MAGIC,     OVERLAYFS_SUPER_MAGIC};
    struct statfs found;
    return fstatfs(fd, &found) == 0 &&
           std::ranges::count(counted, static_cast<std::uint32_t>(found.f_type)) > 0 &&
           access("/proc/self/io", F_OK) == 0;
}

}  // namespace

std::optional<OpenFile> examine(int fd) {
    struct statx found;
    if (fd < 0 || statx(fd, "", AT_EMPTY_PATH | AT_STATX_DONT_SYNC,
                        STATX_TYPE | STATX_INO | STATX_SIZE | STATX_BTIME, &found) != 0) {
        return std::nullopt;
    }
    const std::uint64_t device = std::uint64_t{found.stx_dev_major} << 32U | found.stx_dev_minor;
    const std::uint64_t birth =
        static_cast<std::uint64_t>(found.stx_btime.tv_sec) << 32U | found.stx_btime.tv_nsec;
    return OpenFile{
        {device, found.stx_ino, birth}, found.stx_size, found.stx_mode & unsigned{S_IFMT}};
}

bool refers_to(int fd, const Identity& identity) {
    const auto file = examine(fd);
    return file && file->identity == identity;
}

std::optional<StoredFile> stored_file(int fd) {
    const auto file = examine(fd);
    if (!file || (file->type != S_IFREG && file->type != S_IFBLK)) {
        return std::nullopt;
    }
    Verdict& verdict = recent_verdicts[static_cast<std::size_t>(fd) % recent_verdicts.size()];
    if (verdict.file != file->identity) {
        verdict = {file->identity, file->type == S_IFREG && is_under_prefix(fd)};
    }
    // NFS answers fstatfs() by asking its server, so that is done once for a device.
    Device& device = recent_devices[file->identity.device % recent_devices.size()];
    if (verdict.covered && device.number != file->identity.device) {
        device = {file->identity.device, shows_misses(fd)};
    }
    return StoredFile{*file, verdict.covered, verdict.covered && device.shows_misses};
}

}  // namespace wfq::coord::preload
