// SPDX-License-Identifier: MIT
#include "ctl/elevator/udev.hpp"

#include "system/file.hpp"
#include "system/process.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>
#include <cctype>
#include <map>

namespace wfq::elevator {
namespace {

constexpr const char* local_rules = "etc/udev/rules.d";
/// udev obeys the last rule, in the order of file names, and letters come after all numbers.
constexpr std::string_view rule_prefix = "zz-wfq-";
constexpr std::string_view earlier_comment = "# wfq-rule-1 earlier=";
constexpr std::size_t longest_readable_id = 64;

struct StableId {
    std::string key;
    std::string value;
};

/// Best first: what the hardware says, then what is written on it, then where it is plugged in.
std::vector<StableId> stable_ids(const Machine& machine, const Disk& disk) {
    std::vector<StableId> ids;
    for (const char* name : {"wwid", "device/wwid", "serial", "dm/uuid", "loop/backing_file"}) {
        try {
            auto value = read_file(disk.folder() / name);
            value.erase(value.find_last_not_of(" \t\n") + 1);
            ids.push_back({fmt::format("ATTR{{{}}}", name), value});
        } catch (const SystemError&) {
            // SCSI disks without a wwid have the file, and fail to read it.
            continue;
        }
    }
    const auto database =
        read_file_if_present(machine.at("run/udev/data") / ("b" + to_string(disk.number())))
            .value_or("");
    for (const char* name :
         {"ID_WWN_WITH_EXTENSION", "ID_SERIAL", "ID_PART_TABLE_UUID", "ID_FS_UUID", "ID_PATH"}) {
        const auto start = fmt::format("E:{}=", name);
        for (const auto line : split(database, "\n")) {
            if (line.starts_with(start)) {
                ids.push_back(
                    {fmt::format("ENV{{{}}}", name), std::string{line.substr(start.size())}});
            }
        }
    }
    std::erase_if(ids, [](const StableId& id) { return id.value.empty(); });
    return ids;
}

std::string keeping_only(std::string text, std::string_view punctuation, char otherwise) {
    std::replace_if(
        text.begin(), text.end(),
        [&](unsigned char c) {
            return std::isalnum(c) == 0 && punctuation.find(c) == std::string::npos;
        },
        otherwise);
    return text;
}

std::filesystem::path rule_path(const Machine& machine, const StableId& id) {
    // FNV-1a tells apart the ids that the readable part does not, the same in every release.
    std::uint32_t hash = 2166136261U;
    for (const unsigned char c : id.value) {
        hash = (hash ^ c) * 16777619U;
    }
    const auto readable = keeping_only(id.value.substr(0, longest_readable_id), ".-", '_');
    return machine.at(local_rules) / fmt::format("{}{}-{:08x}.rules", rule_prefix, readable, hash);
}

bool fits_pattern(const std::string& value, std::string_view alternatives) {
    const auto patterns = split(alternatives, "|");
    return std::any_of(patterns.begin(), patterns.end(), [&](std::string_view pattern) {
        return fnmatch(std::string{pattern}.c_str(), value.c_str(), 0) == 0;
    });
}

/// The scheduler that one rule would select on `disk`, if any.
std::optional<std::string> scheduler_selected(std::string_view rule, const Disk& disk) {
    std::optional<std::string> selected;
    for (const auto clause : split(rule, ",")) {
        const auto parts = split(trim(clause), "\"");
        if (parts.size() != 2) {
            continue;
        }
        const auto operation =
            parts[0].substr(std::min(parts[0].find_first_of("!:="), parts[0].size()));
        const auto key = trim(parts[0].substr(0, parts[0].size() - operation.size()));
        if (trim(operation) != "==" && trim(operation) != "!=") {
            selected = key == "ATTR{queue/scheduler}" ? std::string{parts[1]} : selected;
            continue;
        }
        const auto actual = key == "KERNEL"                   ? disk.name()
                            : key == "ATTR{queue/rotational}" ? disk.read_queue("rotational")
                                                              : std::nullopt;
        if (actual && fits_pattern(*actual, parts[1]) != (trim(operation) == "==")) {
            return std::nullopt;
        }
    }
    return selected;
}

}  // namespace

Rule rule_for(const Machine& machine, const Disk& disk, const std::string& earlier) {
    const auto ids = stable_ids(machine, disk);
    if (ids.empty()) {
        throw Error(fmt::format("{} has no id that lasts across boots", disk.name()),
                    "give it a serial number or a partition table, or leave out --persist");
    }
    // udev cannot escape its wildcards and quotes, but "?" matches each of them.
    const auto pattern = keeping_only(ids.front().value, " ./:_+=#@-", '?');
    // A hidden path gets no events. Its namespace does, and has the same id.
    const auto* const action = disk.is_hidden() ? R"(RUN+="/bin/sh -c 'wfqctl enable %k'")"
                                                : R"(ATTR{queue/scheduler}="wfq")";
    return {rule_path(machine, ids.front()),
            fmt::format("# Written by `wfqctl enable --persist`; `wfqctl disable` removes it.\n"
                        "{}{}\n"
                        R"(ACTION=="add|change", SUBSYSTEM=="block", ENV{{DEVTYPE}}=="disk", )"
                        R"({}=="{}", {})"
                        "\n",
                        earlier_comment, earlier, ids.front().key, pattern, action)};
}

std::vector<Rule> installed_rules(const Machine& machine) {
    std::vector<Rule> rules;
    for (const auto& path : list_folder(machine.at(local_rules))) {
        if (path.filename().native().starts_with(rule_prefix)) {
            // The name alone does not make it ours to delete.
            if (Rule rule{path, read_file(path)}; earlier_scheduler(rule)) {
                rules.push_back(std::move(rule));
            }
        }
    }
    return rules;
}

std::vector<Rule> installed_rules(const Machine& machine, const Disk& disk) {
    const auto ids = stable_ids(machine, disk);
    auto rules = installed_rules(machine);
    std::erase_if(rules, [&](const Rule& rule) {
        return std::none_of(ids.begin(), ids.end(), [&](const StableId& id) {
            return rule_path(machine, id) == rule.path;
        });
    });
    return rules;
}

std::optional<std::string> earlier_scheduler(const Rule& rule) {
    for (const auto line : split(rule.text, "\n")) {
        if (line.starts_with(earlier_comment)) {
            return std::string{trim(line.substr(earlier_comment.size()))};
        }
    }
    return std::nullopt;
}

std::vector<RivalRule> parse_rival_rules(std::string_view text, const Disk& disk) {
    std::vector<RivalRule> rivals;
    std::string rule;
    for (std::size_t number = 1; !text.empty(); ++number) {
        const auto end = std::min(text.find('\n'), text.size() - 1) + 1;
        const auto line = trim(text.substr(0, end));
        text.remove_prefix(end);
        rule += line.starts_with('#') ? "" : line;
        if (rule.ends_with('\\')) {
            rule.pop_back();
        } else if (const auto scheduler = scheduler_selected(std::exchange(rule, {}), disk);
                   scheduler && scheduler != "wfq") {
            rivals.push_back({{}, number, *scheduler});
        }
    }
    return rivals;
}

std::optional<RivalRule> winning_rival(const Machine& machine, const Disk& disk) {
    // Of files with one name, that of the first folder hides the others.
    std::map<std::string, std::filesystem::path> files;
    for (const char* folder : {local_rules, "run/udev/rules.d", "usr/local/lib/udev/rules.d",
                               "usr/lib/udev/rules.d", "lib/udev/rules.d"}) {
        for (const auto& path : list_folder(machine.at(folder))) {
            if (path.extension() == ".rules") {
                files.try_emplace(path.filename(), path);
            }
        }
    }
    const auto ours = installed_rules(machine, disk);
    std::optional<RivalRule> winner;
    for (const auto& [name, path] : files) {
        if (!ours.empty() && ours.back().path == path) {
            winner.reset();
        }
        try {
            for (const auto& rival : parse_rival_rules(read_file(path), disk)) {
                winner = {path, rival.line, rival.scheduler};
            }
        } catch (const Error&) {
            // One unreadable file is no reason to say nothing of the others.
            continue;
        }
    }
    return winner;
}

void reload_rules(const Machine& machine) {
    // Should this fail, udev notices changed rules by itself within seconds.
    if (is_present(machine.at("run/udev/control"))) {
        capture({"sh", "-c", "udevadm control --reload"});
    }
}

}  // namespace wfq::elevator
