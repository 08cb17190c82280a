// SPDX-License-Identifier: MIT
#include "ctl/elevator/tuned.hpp"

#include "ctl/elevator/selection.hpp"
#include "system/file.hpp"
#include "system/text.hpp"

#include <fnmatch.h>

#include <algorithm>
#include <map>
#include <set>

namespace wfq::elevator {
namespace {

/// The active profiles, merged as tuned merges them: later keys replace earlier ones.
class TunedProfiles {
public:
    explicit TunedProfiles(Machine machine) : machine_(std::move(machine)) {
        load_all(readable(machine_.at("etc/tuned/active_profile")));
    }

    [[nodiscard]] std::optional<TunedSetting> setting_for(const Disk& disk) const {
        std::optional<TunedSetting> found;
        for (const auto& [name, section] : sections_) {
            const auto value = [&, &keys = section](const char* key, const std::string& otherwise) {
                return keys.contains(key) ? keys.at(key).text : otherwise;
            };
            const auto type = value("type", name);
            if (value("enabled", "true") == "false") {
                continue;
            }
            for (const auto& [key, entry] : section) {
                if (type == "disk" ? key == "elevator" && lists(value("devices", "*"), disk.name())
                                   : type == "sysfs" && lists(key, "/sys/block/" + disk.name() +
                                                                       "/queue/scheduler")) {
                    found = {entry.path, entry.line, entry.text};
                }
            }
        }
        return found;
    }

private:
    struct Value {
        std::filesystem::path path;
        std::size_t line = 0;
        std::string text;
    };

    static std::string readable(const std::filesystem::path& path) {
        try {
            return read_file_if_present(path).value_or("");
        } catch (const Error&) {
            return "";
        }
    }

    /// Patterns with commas between; one that starts with "!" excludes.
    static bool lists(std::string_view patterns, const std::string& name) {
        bool has_wanted = false;
        bool is_wanted = false;
        for (const auto pattern : split(patterns, ", ")) {
            const bool excludes = pattern.starts_with('!');
            const std::string wildcards{pattern.substr(excludes ? 1 : 0)};
            const bool fits = fnmatch(wildcards.c_str(), name.c_str(), 0) == 0;
            if (excludes && fits) {
                return false;
            }
            has_wanted = has_wanted || !excludes;
            is_wanted = is_wanted || fits;
        }
        return is_wanted || !has_wanted;
    }

    /// A profile may include the distribution's own of the same name.
    void load_all(const std::string& names) {
        for (const auto name : split(names, " ,;\n")) {
            for (const char* folder :
                 {"etc/tuned/profiles", "etc/tuned", "usr/lib/tuned/profiles", "usr/lib/tuned"}) {
                const auto path = machine_.at(folder) / name / "tuned.conf";
                if (is_present(path) && loaded_.insert(path).second) {
                    load(path);
                    break;
                }
            }
        }
    }

    void load(const std::filesystem::path& path) {
        const auto text = readable(path);
        std::map<std::string, std::map<std::string, Value>> own;
        std::string section;
        for (const auto whole : split(text, "\n")) {
            const auto line = trim(whole.substr(0, whole.find('#')));
            if (line.starts_with('[')) {
                section = line.substr(1, line.find(']') - 1);
            } else if (const auto equals = line.find('='); equals != std::string_view::npos) {
                const std::size_t number = 1 + std::count(text.data(), whole.data(), '\n');
                own[section][std::string{trim(line.substr(0, equals))}] = {
                    path, number, std::string{trim(line.substr(equals + 1))}};
            }
        }
        load_all(own["main"]["include"].text);
        for (auto& [name, keys] : own) {
            keys.merge(sections_[name]);
            sections_[name] = std::move(keys);
        }
    }

    Machine machine_;
    std::set<std::filesystem::path> loaded_;
    std::map<std::string, std::map<std::string, Value>> sections_;
};

}  // namespace

std::optional<TunedSetting> rival_tuned_setting(const Machine& machine, const Disk& disk) {
    auto setting = TunedProfiles{machine}.setting_for(disk);
    return setting && !setting->scheduler.empty() && setting->scheduler != scheduler_name
               ? setting
               : std::nullopt;
}

}  // namespace wfq::elevator
