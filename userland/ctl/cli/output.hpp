// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/usage/processes.hpp"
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
    "A cgroup path, a systemd unit, a pod as namespace/name, a container id or a process id";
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

inline Json text_or_null(std::string_view text) {
    return text.empty() ? Json() : Json(printable(text));
}

inline Json number_or_null(std::optional<double> number) {
    return number ? Json(*number) : Json();
}

inline Json nanoseconds_or_null(std::optional<Duration> time) {
    return time ? Json(time->count()) : Json();
}

inline Json processes_to_json(const std::vector<usage::ProcessIo>& processes) {
    auto all = Json::array();
    for (const auto& process : processes) {
        all.push_back({{"pid", process.pid},
                       {"name", printable(process.name)},
                       {"read_bytes_per_second", process.read.bytes_per_second},
                       {"write_bytes_per_second", process.write.bytes_per_second}});
    }
    return all;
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
