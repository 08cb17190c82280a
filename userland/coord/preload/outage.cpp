// SPDX-License-Identifier: MIT
#include "coord/preload/outage.hpp"

#include "coord/preload/warning.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <atomic>

namespace wfq::coord::preload {
namespace {

// Wall-clock time, as it is shared through a file's modification time.
constinit std::atomic<Duration> outage_end{};

Duration duration_of(const timespec& time) {
    return std::chrono::seconds(time.tv_sec) + Duration(time.tv_nsec);
}

}  // namespace

Duration read_clock(clockid_t clock) {
    timespec time{};
    clock_gettime(clock, &time);
    return duration_of(time);
}

timespec to_timespec(Duration time) {
    return {time.count() / std::nano::den, time.count() % std::nano::den};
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
    warn_once(Topic::outage, {"no coordinator (", reason, "); the job goes on without it"});
    const Duration end = read_clock(CLOCK_REALTIME) + length;
    outage_end = end;
    const std::array times{to_timespec(end), to_timespec(end)};
    utimensat(AT_FDCWD, settings.outage_file.data(), times.data(), AT_SYMLINK_NOFOLLOW);
}

}  // namespace wfq::coord::preload
