// SPDX-License-Identifier: MIT
#pragma once

#include "system/units.hpp"

#include <filesystem>
#include <map>
#include <optional>
#include <string>

namespace wfq::coord {

struct ChosenWeight {
    Weight weight;
    const char* source = "client";  ///< or the rule that applies: "job", "class" or "default"
};

/// The weights that an administrator has set, which prevail over those that jobs ask for.
struct SiteWeights {
    std::map<std::string, Weight> jobs{};
    std::map<std::string, Weight> classes{};
    std::optional<Weight> others{};

    /// Errors name the text as `source`.
    static SiteWeights parse(std::string_view text, const std::string& source);
    [[nodiscard]] ChosenWeight choose(const std::string& job, const std::string& job_class,
                                      Weight asked) const;
};

/// Follows a file of SiteWeights as it is edited or replaced.
class WeightsFile {
public:
    explicit WeightsFile(std::filesystem::path path) : path_(std::move(path)) {}

    /// None if it is as it was at the last call. Throws if it is bad or missing, once for each
    /// change.
    std::optional<SiteWeights> read_if_changed();

private:
    std::filesystem::path path_;
    std::optional<std::string> last_text_;
    bool was_unreadable_ = false;
};

}  // namespace wfq::coord
