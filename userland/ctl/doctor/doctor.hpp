// SPDX-License-Identifier: MIT
#pragma once

#include "system/machine.hpp"
#include "system/units.hpp"

namespace wfq::doctor {

enum class Severity {
    problem,  ///< Weights do nothing, or not what they say.
    warning,  ///< They do less than one would expect, or may stop working.
    note,     ///< Worth knowing; nothing is wrong.
};

using wfq::to_string;
std::string to_string(Severity severity);

struct Finding {
    Severity severity = Severity::note;
    /// A name for scripts, such as "not-selected".
    std::string check;
    std::string cause;
    std::string fix;
};

using Findings = std::vector<Finding>;

struct Question {
    /// A disk by any of its names; if empty, those that use or should use wfq.
    std::string disk = {};
    /// A group by any of its names; if empty, all that have been given a weight.
    std::string group = {};
    /// How long to watch for contention; 0 skips it.
    Duration watch = {};
    bool privileged = true;
    /// Of the module that modprobe would load: empty if it states none, and none if there is none.
    std::optional<std::string> installed_version = std::nullopt;
};

/// For Question::installed_version.
std::optional<std::string> installed_module_version();

/// Why weights do nothing, gravest first. Changes nothing.
Findings examine(const Machine& machine, const Question& question);

}  // namespace wfq::doctor
