// SPDX-License-Identifier: MIT
#include "ctl/doctor/doctor.hpp"
#include "ctl/cli/options.hpp"
#include "ctl/cli/output.hpp"
#include "ctl/doctor/bundle.hpp"

#include <fcntl.h>

namespace wfq::cli::sharing {
namespace {

struct DoctorOptions {
    doctor::Question question;
    std::string watch = "1";
    std::optional<std::string> bundle;
    bool json = false;
};

void print_findings(const doctor::Findings& findings) {
    for (const auto& finding : findings) {
        print_line(fmt::format("{}: {}", to_string(finding.severity), finding.cause));
        if (!finding.fix.empty()) {
            print_line("  fix: " + finding.fix);
        }
    }
    if (findings.empty() || findings.front().severity == doctor::Severity::note) {
        print_line("Found nothing in the way of weights.");
    }
}

Json findings_to_json(const doctor::Findings& findings) {
    auto all = Json::array();
    for (const auto& finding : findings) {
        all.push_back({{"severity", to_string(finding.severity)},
                       {"check", finding.check},
                       {"cause", printable(finding.cause)},
                       {"fix", printable(finding.fix)}});
    }
    return all;
}

void check_bundle_path(const std::string& path) {
    std::error_code missing;
    const auto status = std::filesystem::symlink_status(path, missing);
    if (path.empty() || (exists(status) && !is_regular_file(status))) {
        throw Error(fmt::format("\"{}\" is not a plain file", path),
                    "give the bundle a name such as wfq-bundle.json");
    }
}

void write_bundle(const std::string& path, const doctor::Findings& findings,
                  const doctor::Files& counters_before) {
    // The ordered kind takes quadratic time over thousands of files.
    const nlohmann::json bundle{{"version", 1},
                                {"wfqctl", WFQ_VERSION},
                                {"findings", findings_to_json(findings)},
                                {"counters_before", counters_before},
                                {"counters_after", doctor::gather_counters(Machine{})},
                                {"settings", doctor::gather_settings(Machine{})},
                                {"kernel_messages", doctor::gather_kernel_messages()}};
    replace_file(path, bundle.dump(1, ' ', false, Json::error_handler_t::replace) + "\n", 0600);
    print_note(fmt::format(
        "wrote {}; it names your groups and mounts, so read it before you send it", path));
}

void consult(const DoctorOptions& options) {
    auto question = options.question;
    question.watch = parse_duration(options.watch);
    // Root in a container finds sysfs read-only.
    question.privileged = faccessat(AT_FDCWD, "/sys/block", W_OK, AT_EACCESS) == 0;
    question.installed_version = doctor::installed_module_version();
    doctor::Files counters;
    if (options.bundle) {
        check_bundle_path(*options.bundle);
        counters = doctor::gather_counters(Machine{});
    }
    const auto findings = doctor::examine(Machine{}, question);
    if (options.bundle) {
        write_bundle(*options.bundle, findings, counters);
    }
    const bool ok = findings.empty() || findings.front().severity != doctor::Severity::problem;
    if (options.json) {
        print_json({{"ok", ok}, {"findings", findings_to_json(findings)}});
    } else {
        print_findings(findings);
    }
    if (!ok) {
        throw CLI::RuntimeError(1);
    }
}

void add_doctor(CLI::App& app) {
    const auto options = std::make_shared<DoctorOptions>();
    auto* command = app.add_subcommand("doctor", "Say why weights do nothing, and how to fix it");
    command->add_option("DISK", options->question.disk, disk_help);
    command->add_option("--group", options->question.group, group_help);
    command->add_option("--interval", options->watch, "Seconds to compare shares for; 0 skips it")
        ->capture_default_str();
    add_optional(command, "--bundle", options->bundle, "Also write what a bug report needs here")
        ->type_name("FILE");
    command->add_flag("--json", options->json, json_help);
    command->footer(
        R"(It changes nothing. The exit status is 1 if it finds a problem; warnings and notes leave it 0.

Examples:
  wfqctl doctor
  wfqctl doctor /var/lib/postgresql --group system-postgresql.slice
  wfqctl doctor --interval 10 --bundle wfq-bundle.json    while the trouble lasts)");
    command->callback([options] { consult(*options); });
}

const Commands doctor_command{add_doctor};

}  // namespace
}  // namespace wfq::cli::sharing
