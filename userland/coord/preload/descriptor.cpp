// SPDX-License-Identifier: MIT
#include "coord/preload/descriptor.hpp"

#include "coord/preload/settings.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <charconv>

namespace wfq::coord::preload {
namespace {

struct Verdict {
    Identity file;
    bool covered = false;
};

constinit thread_local std::array<Verdict, 16> recent_verdicts;

[[gnu::noinline]] bool is_under_prefix(int fd) {
    // Not /proc/self, which has no descriptors once the main thread has ended.
    std::array<char, 40> link{"/proc/thread-self/fd/"};
    std::to_chars(link.data() + std::strlen(link.data()), &link.back(), fd);
    std::array<char, PATH_MAX> path;
    const ssize_t length = readlink(link.data(), path.data(), path.size());
    const std::string_view name(path.data(), length > 0 ? length : 0);
    const std::string_view prefix = settings.prefix.data();
    return name.size() >= prefix.size() && std::string_view(name.data(), prefix.size()) == prefix &&
           (name.size() == prefix.size() || name[prefix.size()] == '/' || prefix == "/");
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
    return OpenFile{{device, found.stx_ino, birth}, found.stx_size, S_ISREG(found.stx_mode)};
}

bool refers_to(int fd, const Identity& identity) {
    const auto file = examine(fd);
    return file && file->identity == identity;
}

std::optional<OpenFile> covered_file(int fd) {
    const auto file = examine(fd);
    if (!file || !file->is_regular) {
        return std::nullopt;
    }
    Verdict& verdict = recent_verdicts[static_cast<std::size_t>(fd) % recent_verdicts.size()];
    if (verdict.file != file->identity) {
        verdict = {file->identity, is_under_prefix(fd)};
    }
    return verdict.covered ? file : std::nullopt;
}

}  // namespace wfq::coord::preload
