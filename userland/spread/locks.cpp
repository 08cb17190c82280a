// SPDX-License-Identifier: MIT
#include "spread/locks.hpp"

#include <fmt/core.h>

#include <fcntl.h>

#include <algorithm>
#include <array>
#include <cstdlib>

namespace wfq::spread {

FileDescriptor Locks::take(FileDescriptor file, std::int64_t byte, short type, int command) const {
    if (!file) {
        file = open_file(path_, (type == F_RDLCK ? O_RDONLY : O_RDWR) | O_CREAT, 0666);
    }
    struct flock range {};
    range.l_type = type;
    range.l_whence = SEEK_SET;
    range.l_start = byte;
    range.l_len = 1;
    while (fcntl(file.get(), command, &range) != 0) {
        const int code = errno;
        if (command == F_OFD_SETLK && (code == EAGAIN || code == EACCES)) {
            return {};
        }
        if (code != EINTR) {
            throw SystemError("lock " + path_.string(), code,
                              "keep the store on a file system that has POSIX locks");
        }
    }
    return file;
}

FileDescriptor Locks::share(std::int64_t byte) const {
    return take({}, byte, F_RDLCK, F_OFD_SETLKW);
}

void Locks::share_too(FileDescriptor& held, std::int64_t byte) const {
    held = take(std::move(held), byte, F_RDLCK, F_OFD_SETLKW);
}

FileDescriptor Locks::own(std::int64_t byte) const {
    return take({}, byte, F_WRLCK, F_OFD_SETLKW);
}

FileDescriptor Locks::try_own(std::int64_t byte) const {
    return take({}, byte, F_WRLCK, F_OFD_SETLK);
}

bool hides_locks(const Mount& mount) {
    constexpr std::array options{"nolock", "local_lock=all", "local_lock=posix", "localflock",
                                 "nobrl"};
    return mount.is_network() &&
           std::ranges::any_of(options, [&](const char* each) { return mount.has_option(each); });
}

void require_shared_locks(const std::filesystem::path& store) {
    if (std::getenv("WFQ_SPREAD_ONE_NODE") != nullptr || !is_present("/proc/self/mountinfo")) {
        return;
    }
    const auto mount = mount_holding(read_mounts(), std::filesystem::canonical(store));
    if (mount && hides_locks(*mount)) {
        throw Error(fmt::format("{} is mounted so that other nodes cannot see the store's locks",
                                mount->point.string()),
                    "mount it without nolock, local_lock, localflock or nobrl; or set "
                    "WFQ_SPREAD_ONE_NODE=1 if only this node ever uses the store");
    }
}

}  // namespace wfq::spread
