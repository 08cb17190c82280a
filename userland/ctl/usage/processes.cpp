// SPDX-License-Identifier: MIT
#include "ctl/usage/processes.hpp"

#include "system/file.hpp"
#include "system/text.hpp"

#include <algorithm>

namespace wfq::usage {
namespace {

constexpr std::size_t most_threads = 1000;

/// Empty if the task has gone, or is not for this user to look into.
std::string read_task_file(const Machine& machine, std::string_view task, const char* file) {
    try {
        return read_attribute_if_present(machine.at("proc") / task / file).value_or("");
    } catch (const SystemError&) {
        return "";
    }
}

Bytes bytes_after(const std::vector<std::string_view>& words, std::string_view key) {
    const auto found = std::ranges::find(words, key);
    return {words.end() - found > 1 ? parse_unsigned(found[1]).value_or(0) : 0};
}

/// Less than before means that another process has got the id.
Bytes added(Bytes before, Bytes after) {
    return after >= before ? after - before : after;
}

/// A threaded group refuses to list processes; they are listed by its domain.
std::vector<pid_t> processes_of(const Cgroup& group) {
    try {
        return group.processes();
    } catch (const SystemError&) {
        return {};
    }
}

}  // namespace

ProcessMeter::ProcessMeter(Machine machine, const weights::Hierarchy& nodes)
    : machine_(std::move(machine)) {
    sample(nodes, {});
}

Processes ProcessMeter::sample(const weights::Hierarchy& nodes, Duration elapsed) {
    auto earlier = std::exchange(totals_, {});
    Processes all;
    for (const auto& node : nodes) {
        const auto* owner = &node;
        while (!owner->has_io) {
            owner = &nodes[owner->parent];
        }
        for (const auto pid : processes_of(node.group)) {
            const auto task = std::to_string(pid);
            const auto text = read_task_file(machine_, task, "io");
            const auto words = split(text);
            const auto [read, written] = totals_[pid] = {bytes_after(words, "read_bytes:"),
                                                         bytes_after(words, "write_bytes:")};
            ProcessIo process{pid, "", added(earlier[pid].first, read) / elapsed,
                              added(earlier[pid].second, written) / elapsed};
            if (elapsed > Duration{} && (process.throughput() > 0 || !node.group.is_root())) {
                process.name = read_task_file(machine_, task, "comm");
                all[owner->id].push_back(std::move(process));
            }
        }
    }
    for (auto& [id, processes] : all) {
        std::ranges::stable_sort(processes, std::greater{}, &ProcessIo::throughput);
    }
    return all;
}

std::vector<std::string> blocked_threads(const Machine& machine, const Cgroup& group) {
    std::vector<std::string> functions;
    std::size_t seen = 0;
    for (const auto& member : group.subtree()) {
        const auto threads = member.read("cgroup.threads").value_or("");
        for (const auto thread : split(threads)) {
            if (++seen > most_threads) {
                return functions;
            }
            // The state follows the name, which is in brackets and may hold brackets itself.
            const auto stat = read_task_file(machine, thread, "stat");
            const auto name_end = stat.rfind(')');
            if (name_end != std::string::npos && stat.compare(name_end, 3, ") D") == 0) {
                const auto function = read_task_file(machine, thread, "wchan");
                functions.push_back(function == "0" ? "" : function);
            }
        }
    }
    return functions;
}

}  // namespace wfq::usage
