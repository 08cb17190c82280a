// SPDX-License-Identifier: MIT
#include "coord/preload/warning.hpp"

#include "coord/preload/descriptor.hpp"
#include "coord/preload/settings.hpp"

#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>

namespace wfq::coord::preload {
namespace {

constinit std::array<std::atomic<bool>, 2> has_warned{};  ///< by topic
constinit Identity standard_error;

/// False if another process of the job got there first.
[[gnu::noinline]] bool claim_warning(Topic topic) {
    constexpr std::string_view suffix = "-unseen";
    std::array<char, sizeof settings.outage_file + suffix.size()> path{};
    const std::size_t length = std::strlen(settings.outage_file.data());
    std::memcpy(path.data(), settings.outage_file.data(), length);
    if (topic == Topic::unseen) {
        std::memcpy(path.data() + length, suffix.data(), suffix.size());
    }
    const long file =
        syscall(SYS_openat, AT_FDCWD, path.data(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0) {
        return errno != EEXIST;
    }
    syscall(SYS_close, file);
    return true;
}

}  // namespace

void remember_standard_error() {
    if (const auto file = examine(STDERR_FILENO)) {
        standard_error = file->identity;
    }
}

void warn_once(Topic topic, std::initializer_list<std::string_view> parts) {
    if (!refers_to(STDERR_FILENO, standard_error) ||
        has_warned[static_cast<std::size_t>(topic)].exchange(true) || !claim_warning(topic)) {
        return;
    }
    std::array<char, 640> line{"wfq: "};
    std::size_t length = std::strlen(line.data());
    for (const std::string_view part : parts) {
        for (const char letter : part) {
            if (length < line.size() - 1) {
                line[length++] = letter >= ' ' && letter <= '~' ? letter : '?';
            }
        }
    }
    line[length++] = '\n';
    syscall(SYS_write, STDERR_FILENO, line.data(), length);
}

}  // namespace wfq::coord::preload
