// SPDX-License-Identifier: MIT
#include "ctl/doctor/checks.hpp"

#include "ctl/weights/setting.hpp"
#include "system/process.hpp"
#include "system/text.hpp"

#include <fmt/core.h>

#include <cstring>

namespace wfq::doctor {
namespace {

/// The first release is the only one whose module states no version.
std::string release_of(const std::string& stated) {
    return stated.empty() ? "0.1.0" : stated;
}

}  // namespace

std::optional<std::string> installed_module_version() {
    try {
        const auto result = capture(
            {is_present("/sbin/modinfo") ? "/sbin/modinfo" : "modinfo", "-F", "version", "wfq"});
        return result.status == 0 ? std::optional{std::string{trim(result.output)}} : std::nullopt;
    } catch (const StartError&) {
        return std::nullopt;
    }
}

void check_module(const Machine& machine, const Question& question, Findings& findings) {
    if (!question.installed_version || !weights::module_is_loaded(machine)) {
        return;
    }
    const auto installed = release_of(*question.installed_version);
    const auto loaded =
        release_of(read_attribute_if_present(machine.at("sys/module/wfq/version")).value_or(""));
    if (strverscmp(loaded.c_str(), installed.c_str()) < 0) {
        findings.push_back(
            {Severity::warning, "old-module",
             fmt::format("the module that is loaded, {}, is older than the installed one, {}",
                         loaded, installed),
             "reboot; or run `wfqctl disable --all` and `modprobe -r wfq`, then enable the disks "
             "again, with --persist where they had it, and set again the weights that the daemon "
             "does not follow"});
    }
}

}  // namespace wfq::doctor
