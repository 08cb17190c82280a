// SPDX-License-Identifier: MIT
#include "ctl/doctor/doctor.hpp"
#include "cli/command.hpp"
#include "ctl/cli/output.hpp"

#include <fcntl.h>

namespace wfq::cli::sharing {
namespace {

struct DoctorOptions {
    doctor::Question question;
    std::string watch = "1";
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

void consult(const DoctorOptions& options) {
    auto question = options.question;
    question.watch = parse_duration(options.watch);
    // Root in a container finds sysfs read-only.
    question.privileged = faccessat(AT_FDCWD, "/sys/block", W_OK, AT_EACCESS) == 0;
    const auto findings = doctor::examine(Machine{}, question);
    const bool ok = findings.empty() || findings.front().severity != doctor::Severity::problem;
    if (options.json) {
        auto all = Json::array();
        for (const auto& finding : findings) {
            all.push_back({{"severity", to_string(finding.severity)},
                           {"check", finding.check},
                           {"cause", printable(finding.cause)},
                           {"fix", printable(finding.fix)}});
        }
        print_json({{"ok", ok}, {"findings", all}});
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
    command->add_option("--interval", options->watch, "Seconds to watch for contention; 0 skips it")
        ->capture_default_str();
    command->add_flag("--json", options->json, json_help);
    command->footer(
        R"(It changes nothing. The exit status is 1 if it finds a problem; warnings and notes leave it 0.

Examples:
  wfqctl doctor
  wfqctl doctor /var/lib/postgresql --group postgresql.service)");
    command->callback([options] { consult(*options); });
}

const Commands doctor_command{add_doctor};

}  // namespace
}  // namespace wfq::cli::sharing
