// SPDX-License-Identifier: MIT
#include "ctl/weights/group_names.hpp"

#include "ctl/weights/anchor.hpp"
#include "ctl/weights/containers.hpp"
#include "ctl/weights/unit_names.hpp"
#include "system/file.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>
#include <cctype>
#include <climits>

namespace wfq::weights {
namespace {

constexpr std::size_t shortest_container_id = 4;

enum class Match { path, name, service, pod, container, pattern };

bool starts_container_id(std::string_view start, std::string_view group_name) {
    const auto id = long_container_id(group_name);
    if (!id || start.size() < shortest_container_id) {
        return false;
    }
    // Kubernetes writes containerd://<id>.
    start.remove_prefix(start.rfind('/') + 1);
    return !start.empty() && id->starts_with(start);
}

/// A backslash is no escape here, since systemd's names are full of them.
bool fits_wildcards(std::string_view pattern, std::string_view text) {
    return fnmatch(std::string{pattern}.c_str(), std::string{text}.c_str(),
                   FNM_NOESCAPE | FNM_PATHNAME) == 0;
}

bool is_called(std::string_view name, std::string_view group_name) {
    return name == group_name || name == unit_of(group_name);
}

bool fits_name(std::string_view pattern, std::string_view group_name) {
    const auto unit = unit_of(group_name);
    if (unit && is_template(pattern)) {
        return belongs_to_template(*unit, pattern);
    }
    return fits_wildcards(pattern, group_name) ||
           (unit && (fits_wildcards(pattern, *unit) ||
                     fits_wildcards(std::string{pattern} + ".service", *unit)));
}

/// Compares a path with the group's, from the root of the tree or of the file system.
template <typename Compare>
bool leads_to(std::string_view path, const Cgroup& group, const Compare& compare) {
    const auto parts = split(path, "/");
    return !path.empty() &&
           (std::ranges::equal(parts, split(group.path(), "/"), compare) ||
            (path.front() == '/' &&
             std::ranges::equal(parts, split(group.folder().native(), "/"), compare)));
}

std::optional<Match> match_name(std::string_view name, const Cgroup& group, const PodNames& pods) {
    if (leads_to(name, group, is_called)) {
        return Match::path;
    }
    const auto own = group.name();
    const auto pod = is_pod(group) ? pods.of(group) : "";
    if (!name.starts_with('/')) {
        if (is_called(name, own)) {
            return Match::name;
        }
        if (is_called(std::string{name} + ".service", own)) {
            return Match::service;
        }
        if (!pod.empty() && name == pod) {
            return Match::pod;
        }
        if (starts_container_id(name, own)) {
            return Match::container;
        }
    }
    if (!is_pattern(name) || group.is_root() || is_anchor(group)) {
        return std::nullopt;
    }
    const bool fits = name.find('/') == std::string_view::npos
                          ? fits_name(name, own)
                          : leads_to(name, group, fits_name) || fits_wildcards(name, pod);
    return fits ? std::optional{Match::pattern} : std::nullopt;
}

void refuse_several(const std::string& name, const std::vector<Cgroup>& found) {
    if (found.size() > 1) {
        throw Error(fmt::format("\"{}\" could be {} or {}", name, found[0].path(), found[1].path()),
                    "give the whole path");
    }
}

}  // namespace

bool is_pattern(std::string_view name) {
    return name.find_first_of("*?[") != std::string_view::npos || is_template(name);
}

bool could_mean(std::string_view name, const Cgroup& group, const PodNames& pods) {
    return match_name(name, group, pods).has_value();
}

std::vector<Cgroup> groups_called(std::string_view name, const std::vector<Cgroup>& groups,
                                  const PodNames& pods) {
    std::vector<Cgroup> best;
    std::pair<Match, std::ptrdiff_t> best_rank;
    for (const auto& group : groups) {
        const auto match = match_name(name, group, pods);
        if (!match) {
            continue;
        }
        // Two containers whose ids start alike are a tie at any depth, as are a pattern's groups.
        const auto depth = std::count(group.path().begin(), group.path().end(), '/');
        const std::pair rank{*match, *match >= Match::container ? 0 : depth};
        if (best.empty() || rank < best_rank) {
            best = {group};
            best_rank = rank;
        } else if (rank == best_rank && (match == Match::pattern || !best.back().contains(group))) {
            best.push_back(group);
        }
    }
    return best;
}

std::optional<std::string> why_never_matches(std::string_view name) {
    const auto has = [&](std::string_view text) { return name.find(text) != name.npos; };
    if (has(" ") || has("\u00a0") || printable(name) != name) {
        return "it holds a blank or a control character, which no unit or container does";
    }
    for (const char* type : {".timer", ".target", ".path", ".device", ".automount"}) {
        if (name.ends_with(type)) {
            return fmt::format("a {} unit has no cgroup; name the service that does the I/O", type);
        }
    }
    std::string lower{name};
    std::ranges::transform(lower, lower.begin(), [](unsigned char c) { return std::tolower(c); });
    if (unit_of(lower) && !unit_of(name)) {
        return "the type of a unit is written in lower case";
    }
    if (name.starts_with('^') || name.find_first_of("$|({,") != name.npos || has("\\.") ||
        (has("[") && !has("]"))) {
        return "the wildcards are *, ? and [...]; for a list, write a [[group]] for each name";
    }
    if (has("%")) {
        return "systemd's specifiers are not expanded; name a template like backup@.service";
    }
    if (is_template(name) && name.find_first_of("*?[") != name.npos && !has("/")) {
        return "a template takes no wildcards; write the pattern like backup*@*.service";
    }
    for (const auto part : split(name, "/")) {
        if (part.size() > NAME_MAX) {
            return fmt::format("no group's name is longer than {} bytes", NAME_MAX);
        }
    }
    return std::nullopt;
}

std::optional<Cgroup> group_of_process(const Machine& machine, const std::string& pid) {
    const auto text = read_file_if_present(machine.at("proc") / pid / "cgroup").value_or("");
    for (const auto line : split(text, "\n")) {
        if (line.starts_with("0::") && !line.starts_with("0::/../") && line != "0::/..") {
            return machine.cgroups().child(line.substr(3));
        }
    }
    return std::nullopt;
}

std::vector<Cgroup> find_groups(const Machine& machine, const std::string& name) {
    if (parse_unsigned(name)) {
        if (auto group = group_of_process(machine, name)) {
            return {*group};
        }
    }
    auto found = groups_called(name, machine.cgroups().subtree(), PodNames{machine});
    if (found.empty()) {
        throw Error(
            fmt::format("no cgroup, running unit, pod, container or process is called \"{}\"",
                        name),
            why_never_matches(name).value_or("`wfqctl tree` lists the groups"));
    }
    if (!is_pattern(name)) {
        refuse_several(name, found);
    }
    return found;
}

Cgroup find_group(const Machine& machine, const std::string& name) {
    const auto found = find_groups(machine, name);
    refuse_several(name, found);
    return found.front();
}

}  // namespace wfq::weights
