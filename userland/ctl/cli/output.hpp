// SPDX-License-Identifier: MIT
#pragma once

#include "system/file.hpp"
#include "system/machine.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <unistd.h>
#include <nlohmann/json.hpp>

namespace wfq::cli::sharing {

using Json = nlohmann::ordered_json;

inline constexpr const char* disk_help =
    "A disk, a partition, an LVM or dm-crypt volume, a mount point or a file on one";
inline constexpr const char* group_help =
    "A cgroup path, a systemd unit, a container id or a process id";
inline constexpr const char* json_help = "Print JSON";

/// Unbuffered, so that a full disk is an error and a pipe sees each frame as it comes.
inline void print(std::string_view text) {
    write_all(STDOUT_FILENO, text);
}

inline void print_line(std::string_view text) {
    print(printable(text) + "\n");
}

inline void print_json(const Json& json) {
    print(json.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n");
}

inline void print_note(std::string_view note) {
    fmt::print(stderr, "wfqctl: {}\n", printable(note));
}

/// The disks beneath all of `names`, each once.
inline std::vector<Disk> resolve_disks(const std::vector<std::string>& names) {
    std::vector<Disk> disks;
    for (const auto& name : names) {
        for (const auto& disk : Disks{}.resolve(name)) {
            if (std::find(disks.begin(), disks.end(), disk) == disks.end()) {
                disks.push_back(disk);
            }
        }
    }
    return disks;
}

/// Of an option that was given, or not; an empty word is an error and not an omission.
inline std::vector<Disk> resolve_disks(const std::optional<std::string>& name) {
    return name ? Disks{}.resolve(*name) : std::vector<Disk>{};
}

}  // namespace wfq::cli::sharing
