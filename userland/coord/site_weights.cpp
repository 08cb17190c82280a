// SPDX-License-Identifier: MIT
#include "coord/site_weights.hpp"

#include "system/file.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>

namespace wfq::coord {
namespace {

/// toml++ frees nested tables by recursion, and each dot in a key can nest another.
constexpr std::ptrdiff_t most_dots = 5000;

class WeightsReader {
public:
    explicit WeightsReader(const std::string& source) : source_(source) {}

    [[nodiscard]] SiteWeights read(std::string_view text) const {
        const toml::table file = parse(text);
        if (const auto* version = file.get("version"); version && version->value<int>() != 1) {
            refuse(version->source(), "this wfq-coord reads only version 1",
                   "write version = 1, or upgrade");
        }
        SiteWeights weights;
        for (const auto& [key, value] : file) {
            if (key == "jobs") {
                weights.jobs = weights_by_name(value);
            } else if (key == "classes") {
                weights.classes = weights_by_name(value);
            } else if (key == "default") {
                weights.others = weight(value);
            } else if (key != "version") {
                refuse(key.source(), fmt::format("unknown key \"{}\"", key.str()),
                       "use version and default, or put it below [classes] or [jobs]");
            }
        }
        return weights;
    }

private:
    [[noreturn]] void refuse(const toml::source_region& place, std::string_view cause,
                             const char* fix) const {
        throw Error(fmt::format("{}:{}: {}", source_, place.begin.line, cause), fix);
    }

    [[nodiscard]] toml::table parse(std::string_view text) const {
        if (std::ranges::count(text, '.') > most_dots) {
            throw Error(fmt::format("{} has more than {} dots", source_, most_dots),
                        "remove the jobs that have ended");
        }
        try {
            return toml::parse(text);
        } catch (const toml::parse_error& error) {
            refuse(error.source(), error.description(),
                   "write TOML in UTF-8, with a line such as \"NAME\" = 300 for each weight");
        }
    }

    [[nodiscard]] Weight weight(const toml::node& node) const {
        if (node.is_table()) {
            refuse(node.source(), "a table stands where a weight should",
                   "put a name that has a dot in quotes");
        }
        const auto* const number = node.as_integer();
        if (number == nullptr || **number < Weight::least || **number > Weight::most) {
            refuse(node.source(), "this is not a weight",
                   "give a whole number from 1 to 10000, without quotes");
        }
        return Weight(**number);
    }

    [[nodiscard]] std::map<std::string, Weight> weights_by_name(const toml::node& node) const {
        const auto* const table = node.as_table();
        if (table == nullptr) {
            refuse(node.source(), "classes and jobs must be tables",
                   "write [classes] or [jobs] on a line of its own");
        }
        std::map<std::string, Weight> weights;
        for (const auto& [name, value] : *table) {
            weights.emplace(name.str(), weight(value));
        }
        return weights;
    }

    const std::string& source_;
};

}  // namespace

SiteWeights SiteWeights::parse(std::string_view text, const std::string& source) {
    return WeightsReader(source).read(text);
}

ChosenWeight SiteWeights::choose(const std::string& job, const std::string& job_class,
                                 Weight asked) const {
    if (const auto found = jobs.find(job); found != jobs.end()) {
        return {found->second, "job"};
    }
    if (const auto found = classes.find(job_class); found != classes.end()) {
        return {found->second, "class"};
    }
    return others ? ChosenWeight{*others, "default"} : ChosenWeight{asked};
}

std::optional<SiteWeights> WeightsFile::read_if_changed() {
    std::string text;
    try {
        text = read_file(path_);
    } catch (const Error&) {
        if (std::exchange(was_unreadable_, true)) {
            return std::nullopt;
        }
        throw;
    }
    was_unreadable_ = false;
    if (std::exchange(last_text_, text) == text) {
        return std::nullopt;
    }
    return SiteWeights::parse(text, path_);
}

}  // namespace wfq::coord
