// SPDX-License-Identifier: MIT
#include "spread/attributes.hpp"

#include "system/file.hpp"

#include <fcntl.h>

#include <algorithm>
#include <array>

namespace wfq::spread {
namespace {

std::int64_t nanoseconds_of(const timespec& time) {
    constexpr std::int64_t limit = INT64_MAX / std::nano::den - 1;
    return std::clamp<std::int64_t>(time.tv_sec, -limit, limit) * std::nano::den + time.tv_nsec;
}

timespec timespec_of(std::int64_t nanoseconds) {
    const std::int64_t rest = nanoseconds % std::nano::den;
    return {nanoseconds / std::nano::den - (rest < 0 ? 1 : 0),
            rest < 0 ? rest + std::nano::den : rest};
}

std::array<timespec, 2> times_of(const Attributes& attributes) {
    return {timespec_of(attributes.accessed), timespec_of(attributes.modified)};
}

void check_attributes_set(int result, const std::filesystem::path& path) {
    // FAT answers EPERM to a mode that it cannot hold.
    if (const int code = errno; result != 0 && code != EPERM && code != EOPNOTSUPP) {
        throw SystemError("set the mode and times of " + path.string(), code);
    }
}

}  // namespace

Attributes attributes_of(const struct stat& status) {
    const mode_t kept = S_ISDIR(status.st_mode) ? ALLPERMS : ACCESSPERMS;
    return {status.st_mode & kept, nanoseconds_of(status.st_atim), nanoseconds_of(status.st_mtim)};
}

void set_mode_and_times(int fd, const Attributes& attributes, const std::filesystem::path& path) {
    check_attributes_set(fchmod(fd, attributes.mode), path);
    check_attributes_set(futimens(fd, times_of(attributes).data()), path);
}

void set_link_times(const std::filesystem::path& path, const Attributes& attributes) {
    check_attributes_set(
        utimensat(AT_FDCWD, path.c_str(), times_of(attributes).data(), AT_SYMLINK_NOFOLLOW), path);
}

}  // namespace wfq::spread
