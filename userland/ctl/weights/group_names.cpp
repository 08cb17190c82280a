// SPDX-License-Identifier: MIT
#include "ctl/weights/group_names.hpp"

#include "system/file.hpp"
#include "system/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace wfq::weights {
namespace {

constexpr std::size_t container_id_length = 64;
constexpr std::size_t shortest_container_id = 4;

enum class Match { path, name, service, container };

/// Runtimes call a group <id>, docker-<id>.scope, cri-containerd-<id>.scope and so on.
bool is_container(std::string_view id, std::string_view group_name) {
    // Podman and CRI-O put their monitor in a second group with the same id.
    if (id.size() < shortest_container_id || group_name.find("conmon") != std::string_view::npos) {
        return false;
    }
    // Kubernetes writes containerd://<id>.
    id.remove_prefix(id.rfind('/') + 1);
    const auto parts = split(group_name, "-.:");
    return std::any_of(parts.begin(), parts.end(), [&](std::string_view part) {
        return part.size() == container_id_length && !id.empty() && part.starts_with(id) &&
               part.find_first_not_of("0123456789abcdef") == std::string_view::npos;
    });
}

std::optional<Match> match_name(std::string_view name, const Cgroup& group) {
    const auto parts = split(name, "/");
    if (!name.empty() && (parts == split(group.path(), "/") ||
                          (name.front() == '/' && parts == split(group.folder().native(), "/")))) {
        return Match::path;
    }
    if (name.starts_with('/')) {
        return std::nullopt;
    }
    const auto own = group.name();
    if (own == name) {
        return Match::name;
    }
    if (own == std::string{name} + ".service") {
        return Match::service;
    }
    return is_container(name, own) ? std::optional{Match::container} : std::nullopt;
}

std::optional<Cgroup> group_of_process(const Machine& machine, const std::string& pid) {
    const auto text = read_file_if_present(machine.at("proc") / pid / "cgroup").value_or("");
    for (const auto line : split(text, "\n")) {
        if (line.starts_with("0::")) {
            return machine.cgroups().child(line.substr(3));
        }
    }
    return std::nullopt;
}

}  // namespace

bool could_mean(std::string_view name, const Cgroup& group) {
    return match_name(name, group).has_value();
}

std::vector<Cgroup> groups_called(std::string_view name, const std::vector<Cgroup>& groups) {
    std::vector<Cgroup> best;
    std::pair<Match, std::ptrdiff_t> best_rank;
    for (const auto& group : groups) {
        const auto match = match_name(name, group);
        if (!match) {
            continue;
        }
        // Two containers whose ids start alike are a tie at any depth.
        const auto depth = std::count(group.path().begin(), group.path().end(), '/');
        const std::pair rank{*match, *match == Match::container ? 0 : depth};
        if (best.empty() || rank < best_rank) {
            best = {group};
            best_rank = rank;
        } else if (rank == best_rank && !best.back().contains(group)) {
            best.push_back(group);
        }
    }
    return best;
}

Cgroup find_group(const Machine& machine, const std::string& name) {
    if (parse_unsigned(name)) {
        if (auto group = group_of_process(machine, name)) {
            return *group;
        }
    }
    const auto found = groups_called(name, machine.cgroups().subtree());
    if (found.empty()) {
        throw Error(
            fmt::format("no cgroup, running unit, container or process is called \"{}\"", name),
            "`wfqctl tree` lists the groups");
    }
    if (found.size() > 1) {
        throw Error(fmt::format("\"{}\" could be {} or {}", name, found[0].path(), found[1].path()),
                    "give the whole path");
    }
    return found.front();
}

}  // namespace wfq::weights
