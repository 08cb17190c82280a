// SPDX-License-Identifier: MIT
#include "ctl/control/status.hpp"

#include "system/file.hpp"
#include "system/text.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace wfq::control {
namespace {

using Json = nlohmann::json;

constexpr int status_version = 1;
constexpr std::size_t status_size_limit = std::size_t{16} << 20U;

std::filesystem::path status_path(const Machine& machine) {
    return machine.state_folder() / "daemon.json";
}

Json figures_to_json(const Goal& goal) {
    return {{"bytes_per_second",
             goal.min_bandwidth ? Json(goal.min_bandwidth->bytes_per_second) : Json()},
            {"p99_ns", goal.p99_latency ? Json(goal.p99_latency->count()) : Json()}};
}

Goal figures_from_json(const Json& json) {
    Goal goal;
    if (const auto& rate = json.at("bytes_per_second"); !rate.is_null()) {
        goal.min_bandwidth = Rate{rate.get<double>()};
    }
    if (const auto& p99 = json.at("p99_ns"); !p99.is_null()) {
        goal.p99_latency = Duration{p99.get<std::int64_t>()};
    }
    return goal;
}

GoalStatus goal_from_json(const Json& json) {
    GoalStatus status{json.at("name"),
                      json.at("disk"),
                      json.at("group"),
                      figures_from_json(json.at("goal")),
                      GoalState::no_group,
                      Weight{json.at("weight").get<std::int64_t>()},
                      figures_from_json(json.at("got"))};
    for (const auto state : goal_states) {
        status.state = json.at("state") == to_string(state) ? state : status.state;
    }
    return status;
}

}  // namespace

std::string to_string(const Goal& goal) {
    std::vector<std::string> parts;
    if (goal.min_bandwidth) {
        parts.push_back(wfq::to_string(*goal.min_bandwidth));
    }
    if (goal.p99_latency) {
        parts.push_back("p99 " + wfq::to_string(*goal.p99_latency));
    }
    return fmt::format("{}", fmt::join(parts, ", "));
}

std::string to_json(const Status& status) {
    auto goals = Json::array();
    for (const auto& goal : status.goals) {
        goals.push_back({{"name", printable(goal.name)},
                         {"disk", printable(goal.disk)},
                         {"group", printable(goal.group)},
                         {"goal", figures_to_json(goal.goal)},
                         {"state", to_string(goal.state)},
                         {"weight", goal.weight.value()},
                         {"got", figures_to_json(goal.got)}});
    }
    return Json{{"version", status_version}, {"pid", status.pid}, {"goals", goals}}.dump() + "\n";
}

void publish_status(const Machine& machine, const Status& status) {
    replace_file(status_path(machine), to_json(status));
}

void withdraw_status(const Machine& machine) {
    remove_file(status_path(machine));
}

std::optional<Status> read_status(const Machine& machine) {
    const auto text = read_file_if_present(status_path(machine), status_size_limit);
    if (!text) {
        return std::nullopt;
    }
    try {
        const auto json = Json::parse(*text);
        Status status{json.at("pid"), {}};
        // A daemon that was killed leaves its file behind.
        if (json.at("version") != status_version ||
            read_attribute_if_present(machine.at("proc") / std::to_string(status.pid) / "comm") !=
                "wfqctl") {
            return std::nullopt;
        }
        for (const auto& goal : json.at("goals")) {
            status.goals.push_back(goal_from_json(goal));
        }
        return status;
    } catch (const Json::exception&) {
        throw Error(status_path(machine).string() + " is damaged", "restart the daemon");
    }
}

}  // namespace wfq::control
