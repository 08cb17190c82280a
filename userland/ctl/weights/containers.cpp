// SPDX-License-Identifier: MIT
#include "ctl/weights/containers.hpp"

#include "system/file.hpp"
#include "system/text.hpp"

#include <nlohmann/json.hpp>

namespace wfq::weights {
namespace {

constexpr std::size_t long_id_length = 64;
constexpr std::uint32_t least_container_weight = 10;
constexpr std::uint32_t most_container_weight = 1000;

/// A runtime makes this folder before the cgroup, and removes it after.
std::optional<std::filesystem::path> state_folder(const Machine& machine, std::string_view id) {
    for (const char* runtime :
         {"runc", "crun", "docker/runtime-runc/moby", "containerd/runc/k8s.io",
          "containerd/runc/moby", "containerd/runc/default"}) {
        if (auto folder = machine.at("run") / runtime / id; !id.empty() && is_present(folder)) {
            return folder;
        }
    }
    return std::nullopt;
}

}  // namespace

std::optional<std::string_view> long_container_id(std::string_view group_name) {
    // Podman and CRI-O put their monitor in a second group with the same id.
    if (group_name.find("conmon") != std::string_view::npos) {
        return std::nullopt;
    }
    for (const auto part : split(group_name, "-.:")) {
        if (part.size() == long_id_length &&
            part.find_first_not_of("0123456789abcdef") == std::string_view::npos) {
            return part;
        }
    }
    return std::nullopt;
}

bool speaks_for_parent(const Cgroup& group) {
    return group.path().ends_with(".scope/container");
}

std::optional<std::string> container_id(const Machine& machine, const Cgroup& group) {
    auto name = (speaks_for_parent(group) ? group.parent() : group).name();
    if (const auto id = long_container_id(name)) {
        return std::string{*id};
    }
    // Under systemd the group is PREFIX-ID.scope, and either part may hold dashes.
    constexpr std::string_view scope = ".scope";
    if (!name.ends_with(scope)) {
        return !group.is_root() && state_folder(machine, name) ? std::optional{name} : std::nullopt;
    }
    name.resize(name.size() - scope.size());
    while (!state_folder(machine, name)) {
        const auto dash = name.find('-');
        if (dash == std::string::npos) {
            return std::nullopt;
        }
        name.erase(0, dash + 1);
    }
    return name;
}

std::optional<Weight> recorded_weight(const Machine& machine, const std::string& id) {
    const auto folder = state_folder(machine, id);
    if (!folder || !is_present(*folder / "state.json")) {
        return std::nullopt;
    }
    try {
        const auto state = nlohmann::json::parse(read_file(*folder / "state.json"));
        return Weight{state.at("config").at("cgroups").at("blkio_weight").get<std::int64_t>()};
    } catch (const std::exception&) {
        // The container has no weight or has just gone, or the file is not for this user to read.
        return std::nullopt;
    }
}

std::optional<Weight> unstretched(Weight written) {
    constexpr auto from = most_container_weight - least_container_weight;
    constexpr auto to = Weight::most - Weight::least;
    const auto stretched = written.value() - Weight::least;
    // The runtimes round down, so the way back rounds up.
    const auto steps = (stretched * from + to - 1) / to;
    return steps * to / from == stretched ? std::optional{Weight{least_container_weight + steps}}
                                          : std::nullopt;
}

}  // namespace wfq::weights
