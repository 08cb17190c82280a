// SPDX-License-Identifier: MIT
#include "coord/preload/outage.hpp"

#include "coord/preload/descriptor.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>

namespace wfq::coord::preload {
namespace {

// Wall-clock time, as it is shared through a file's modification time.
constinit std::atomic<Duration> outage_end{};
constinit std::atomic<bool> has_warned = false;
constinit Identity standard_error;

Duration duration_of(const timespec& time) {
    return std::chrono::seconds(time.tv_sec) + Duration(time.tv_nsec);
}

/// False if another process of the job got there first.
bool claim_warning() {
    const long file = syscall(SYS_openat, AT_FDCWD, settings.outage_file.data(),
                              O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0) {
        return errno != EEXIST;
    }
    syscall(SYS_close, file);
    return true;
}

void warn(std::string_view reason) {
    std::array<char, 640> line;
    std::size_t length = 0;
    for (const std::string_view part : {std::string_view("wfq: no coordinator ("), reason,
                                        std::string_view("); the job goes on without it")}) {
        for (const char letter : part) {
            line[length++] = letter >= ' ' && letter <= '~' ? letter : '?';
        }
    }
    line[length++] = '\n';
    syscall(SYS_write, STDERR_FILENO, line.data(), length);
}

}  // namespace

Duration read_clock(clockid_t clock) {
    timespec time{};
    clock_gettime(clock, &time);
    return duration_of(time);
}

void remember_standard_error() {
    if (const auto file = examine(STDERR_FILENO)) {
        standard_error = file->identity;
    }
}

bool in_outage() {
    const Duration now = read_clock(CLOCK_REALTIME);
    struct stat file;
    if (now >= outage_end.load() && lstat(settings.outage_file.data(), &file) == 0) {
        outage_end = duration_of(file.st_mtim);
    }
    return now < outage_end.load();
}

void begin_outage(std::string_view reason, Duration length) {
    if (refers_to(STDERR_FILENO, standard_error) && !has_warned.exchange(true) && claim_warning()) {
        warn(reason);
    }
    const Duration end = read_clock(CLOCK_REALTIME) + length;
    outage_end = end;
    const timespec stamp{end.count() / std::nano::den, end.count() % std::nano::den};
    const std::array times{stamp, stamp};
    utimensat(AT_FDCWD, settings.outage_file.data(), times.data(), AT_SYMLINK_NOFOLLOW);
}

}  // namespace wfq::coord::preload
