// SPDX-License-Identifier: MIT
#include "ctl/control/config.hpp"

#include "ctl/weights/group_names.hpp"
#include "system/cgroup.hpp"
#include "system/file.hpp"
#include "system/text.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <set>

namespace wfq::control {
namespace {

/// toml++ bounds the nesting of brackets but not of dotted keys, which it frees by recursion.
constexpr std::ptrdiff_t most_dots_in_a_line = 100;

/// A line that starts with "#" may lie inside a string, but then only three quotes can end that.
bool holds_no_key(std::string_view line) {
    return trim(line).starts_with('#') && line.find(R"(""")") == std::string_view::npos &&
           line.find("'''") == std::string_view::npos;
}

/// A small b is bits to some writers and bytes to others. "bps" is bits to all.
std::optional<std::string> doubt_about_rate(std::string_view text) {
    const auto unit_end = text.find_last_of("bB");
    if (unit_end == std::string_view::npos || text[unit_end] != 'b') {
        return std::nullopt;
    }
    const auto before = text.substr(0, unit_end);
    const auto after = trim(text.substr(unit_end + 1));
    const auto as_bits = fmt::format("{}bit/s", before);
    if (after.find_first_of("iIyY") != std::string_view::npos ||
        parse_rate(as_bits) == parse_rate(text)) {
        return std::nullopt;
    }
    return fmt::format(
        R"("{}" is read as bytes, {}; as bits it would be {}. Write "{}B/s" or "{}")", text,
        wfq::to_string(parse_rate(text)), wfq::to_string(parse_rate(as_bits)), before, as_bits);
}

double parse_share(const std::string& text) {
    const auto number = trim(text);
    const auto percent = number.ends_with('%')
                             ? parse_unsigned(trim(number.substr(0, number.size() - 1))).value_or(0)
                             : 0;
    if (percent < 1 || percent > 99) {
        throw Error(fmt::format("\"{}\" is not a share", text), R"(write it from "1%" to "99%")");
    }
    return static_cast<double>(percent) / 100;
}

class ConfigReader {
public:
    ConfigReader(const std::string& source, const Disks& disks) : source_(source), disks_(disks) {}

    [[nodiscard]] Config read(std::string_view text) const {
        const auto file = parse(text);
        if (const auto* version = file.get("version"); version && version->value<int>() != 1) {
            refuse(*version, "this wfqctl reads only version 1", "write version = 1, or upgrade");
        }
        check_keys(file, {"version", "metrics", "kubernetes", "group"});
        Config config;
        if (const auto* table = table_at(file, "metrics")) {
            check_keys(*table, {"listen"});
            config.listen = field(*table, "listen", parse_listen);
        }
        if (const auto* table = table_at(file, "kubernetes")) {
            config.kubernetes = read_kubernetes(*table);
        }
        if (const auto* groups = file.get("group")) {
            config.groups = read_groups(*groups, config.warnings);
        }
        return config;
    }

private:
    [[noreturn]] void refuse(std::size_t line, std::string_view cause,
                             const std::string& fix) const {
        throw Error(fmt::format("{}:{}: {}", source_, line, cause), fix);
    }

    [[noreturn]] void refuse(const toml::node& node, std::string_view cause,
                             const std::string& fix) const {
        refuse(node.source().begin.line, cause, fix);
    }

    [[nodiscard]] toml::table parse(std::string_view text) const {
        if (text.starts_with("\xff\xfe") || text.starts_with("\xfe\xff")) {
            refuse(1, "the file is in UTF-16", "save it as UTF-8");
        }
        for (const auto line : split(text, "\n")) {
            if (!holds_no_key(line) &&
                std::count(line.begin(), line.end(), '.') > most_dots_in_a_line) {
                refuse(1 + std::count(text.data(), line.data(), '\n'),
                       fmt::format("more than {} dots in one line", most_dots_in_a_line),
                       "split the line");
            }
        }
        try {
            return toml::parse(text);
        } catch (const toml::parse_error& error) {
            refuse(error.source().begin.line, error.description(),
                   R"(write TOML; text and units need straight quotes, as in p99_latency = "2ms")");
        }
    }

    [[nodiscard]] const toml::table* table_at(const toml::table& file, std::string_view key) const {
        const auto* node = file.get(key);
        if (node != nullptr && !node->is_table()) {
            refuse(*node, fmt::format("{} must be a table", key),
                   fmt::format("write [{}] on a line of its own", key));
        }
        return node == nullptr ? nullptr : node->as_table();
    }

    void check_keys(const toml::table& table, std::initializer_list<std::string_view> known) const {
        for (const auto& [key, value] : table) {
            if (std::find(known.begin(), known.end(), key.str()) == known.end()) {
                refuse(key.source().begin.line, fmt::format("unknown key \"{}\"", key.str()),
                       fmt::format("use one of {}", fmt::join(known, ", ")));
            }
        }
    }

    /// Whole numbers reach `convert` as their digits.
    template <typename Convert>
    auto field(const toml::table& table, std::string_view key, Convert convert) const
        -> std::optional<decltype(convert(std::string{}))> {
        const auto* node = table.get(key);
        if (node == nullptr) {
            return std::nullopt;
        }
        try {
            if (const auto* number = node->as_integer()) {
                return convert(std::to_string(number->get()));
            }
            if (const auto* text = node->as_string()) {
                return convert(text->get());
            }
        } catch (const Error& error) {
            refuse(*node, fmt::format("{}: {}", key, error.what()), error.fix());
        }
        refuse(*node, fmt::format("{} must be text or a whole number", key),
               R"(write it like weight = 200 or p99_latency = "1.5ms")");
    }

    /// Is 2 two milliseconds or two seconds? A goal says which, and asks for something.
    template <typename Value>
    static auto with_unit(Value (*convert)(std::string_view), std::string_view example) {
        return [=](const std::string& text) {
            const auto fix = fmt::format("write it like \"{}\"", example);
            const auto value = convert(text);
            if (text.find_first_not_of("0123456789. ") == std::string::npos) {
                throw Error(fmt::format("{} has no unit", text), fix);
            }
            if (value == Value{}) {
                throw Error("it must be more than 0", fix);
            }
            return value;
        };
    }

    static std::string group_name(const std::string& name) {
        if (Cgroup{""}.child(name).is_root() || parse_unsigned(name)) {
            throw Error(fmt::format("\"{}\" names no group that can have a weight", name),
                        "give a cgroup path below the root, a systemd unit or a container id");
        }
        return name;
    }

    [[nodiscard]] Kubernetes read_kubernetes(const toml::table& table) const {
        check_keys(table, {"follow_cpu", "system_share"});
        Kubernetes settings;
        if (const auto* node = table.get("follow_cpu")) {
            if (!node->is_boolean()) {
                refuse(*node, "follow_cpu must be true or false", "write follow_cpu = true");
            }
            settings.follow_cpu = node->value_or(false);
        }
        settings.system_share =
            field(table, "system_share", parse_share).value_or(settings.system_share);
        return settings;
    }

    /// Takes a table that read_group() has accepted.
    void add_warnings(const toml::table& table, std::vector<std::string>& warnings) const {
        const auto warn = [&](std::string_view key, const std::string& text) {
            warnings.push_back(fmt::format("{}:{}: {}: {}", source_,
                                           table.get(key)->source().begin.line, key, text));
        };
        const auto name = table["name"].value_or(std::string{});
        if (const auto reason = weights::why_never_matches(name)) {
            warn("name", fmt::format("\"{}\" will match no unit or container: {}", name, *reason));
        }
        if (const auto doubt = doubt_about_rate(table["min_bandwidth"].value_or(std::string{}))) {
            warn("min_bandwidth", *doubt);
        }
    }

    [[nodiscard]] GroupRule read_group(const toml::table& table) const {
        check_keys(table, {"name", "disk", "weight", "min_bandwidth", "p99_latency"});
        GroupRule rule{.name = field(table, "name", group_name).value_or(""),
                       .weight = field(table, "weight", parse_weight),
                       .goal = {field(table, "min_bandwidth", with_unit(parse_rate, "20MB/s")),
                                field(table, "p99_latency", with_unit(parse_duration, "2ms"))}};
        const auto resolve = [&](const std::string& name) { return disks_.resolve(name); };
        for (const auto& disk : field(table, "disk", resolve).value_or(std::vector<Disk>{})) {
            rule.disks.push_back(disk.number());
        }
        if (rule.name.empty()) {
            refuse(table, "this group has no name", R"(add one, like name = "cron.service")");
        }
        if (!rule.weight && !rule.goal) {
            refuse(table, fmt::format("\"{}\" is given nothing", rule.name),
                   "add weight, min_bandwidth or p99_latency");
        }
        return rule;
    }

    [[nodiscard]] std::vector<GroupRule> read_groups(const toml::node& groups,
                                                     std::vector<std::string>& warnings) const {
        const auto* tables = groups.as_array();
        if (tables == nullptr || !(tables->empty() || tables->is_array_of_tables())) {
            refuse(groups, "group must be a list of tables", "start each group with [[group]]");
        }
        std::vector<GroupRule> rules;
        std::set<std::pair<std::string, DeviceNumber>> seen;
        for (const auto& table : *tables) {
            const auto& rule = rules.emplace_back(read_group(*table.as_table()));
            add_warnings(*table.as_table(), warnings);
            for (const auto disk : rule.disks.empty() ? std::vector{DeviceNumber{}} : rule.disks) {
                if (!seen.emplace(Cgroup{""}.child(rule.name).path(), disk).second) {
                    refuse(table, fmt::format("\"{}\" is listed twice for one disk", rule.name),
                           "merge the two");
                }
            }
        }
        return rules;
    }

    const std::string& source_;
    const Disks& disks_;
};

}  // namespace

std::string parse_listen(std::string_view text) {
    if (text == "off") {
        return "";
    }
    const auto colon = text.rfind(':');
    std::string host{colon == std::string_view::npos ? "localhost" : text.substr(0, colon)};
    host = host == "localhost" ? "127.0.0.1" : host;
    const auto port = parse_unsigned(text.substr(colon + 1)).value_or(0);
    in6_addr address{};
    const bool valid =
        host.starts_with('[') && host.ends_with(']')
            ? inet_pton(AF_INET6, host.substr(1, host.size() - 2).c_str(), &address) == 1
            : inet_pton(AF_INET, host.c_str(), &address) == 1;
    if (!valid || host.find('\0') != std::string::npos || port == 0 || port > UINT16_MAX) {
        throw Error(fmt::format("\"{}\" is not an address and a port", text),
                    "write it like 127.0.0.1:9748, [::1]:9748 or off");
    }
    return fmt::format("{}:{}", host, port);
}

Config parse_config(std::string_view text, const std::string& source, const Disks& disks) {
    return ConfigReader{source, disks}.read(text);
}

Config read_config(const std::filesystem::path& path, const Disks& disks) {
    return parse_config(read_file(path, config_size_limit), path.string(), disks);
}

}  // namespace wfq::control
