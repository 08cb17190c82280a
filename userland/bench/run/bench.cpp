// SPDX-License-Identifier: MIT
#include "bench/run/bench.hpp"

#include "bench/run/journal.hpp"
#include "bench/run/progress.hpp"
#include "bench/run/stepper.hpp"
#include "results/file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

namespace wfq::bench {
namespace {

Access access_to(const Storage& storage) {
    return !storage.is_device()    ? Access::files
           : storage.is_writable() ? Access::device_overwrite
                                   : Access::device_read_only;
}

/// Everything that can be checked and decided without changing anything.
struct Preparation {
    explicit Preparation(const Settings& settings)
        : storage(settings),
          plan(settings, access_to(storage)),
          settle(settings.settle.value_or(
              std::chrono::seconds(storage.describe().rotational ? 10 : 2))),
          step_time(settings.warmup + settings.duration + std::chrono::milliseconds(500)) {
        storage.divide(plan.places(), settings.file_size, !plan.pairings().empty());
        if (plan.places() > 0) {
            require_fio();
        }
        for (const auto& workload : plan.workloads()) {
            if (workload.is_users_own()) {
                check_with_fio(workload);
            }
        }
        auto fresh =
            results::start(settings.label.empty() ? storage.disk().name() : settings.label);
        fresh.complete = false;
        fresh.disk = storage.describe();
        fresh.settings = describe(settings, plan, settle, storage.place_size());
        file = choose_results_file(settings.output, settings.replace, fresh);
    }

    [[nodiscard]] std::vector<Step> steps_left() const {
        auto steps = plan.steps();
        std::erase_if(steps, [&](const Step& step) { return is_done(step, file.results); });
        return steps;
    }

    [[nodiscard]] std::string outlook(std::size_t steps) const {
        return fmt::format("{} steps on {}, in about {}; the results {} {}", steps,
                           storage.disk().name(),
                           rough_time(step_time * static_cast<Duration::rep>(steps)),
                           file.resumed ? "resume" : "go to", file.path.string());
    }

    Storage storage;
    Plan plan;
    Duration settle;
    Duration step_time;
    ResultsFile file;
};

void require_root() {
    if (geteuid() != 0) {
        throw Error("the benchmark changes schedulers and cgroups, which needs root",
                    "run it with sudo; --dry-run shows what it would change");
    }
}

void leave_out_unavailable(Plan& plan, Switchboard& switchboard, const Cgroup& sample) {
    for (const auto& policy : std::vector(plan.policies())) {
        if (const auto reason = switchboard.obstacle(policy, sample)) {
            plan.leave_out(policy, *reason);
        }
    }
}

void take_steps(const Settings& settings, Preparation& prepared, const Cgroup& root,
                Signals& signals, const Say& say) {
    auto& [storage, plan, settle, step_time, file] = prepared;
    Rig rig(root, storage, plan.groups(), settings.inactive, signals);
    Switchboard switchboard(storage.disk(), root, settings, signals);
    leave_out_unavailable(plan, switchboard, rig.job_group(0));
    file.results.unavailable = plan.unavailable();
    for (const auto& [name, reason] : plan.unavailable()) {
        say(fmt::format("{} is unavailable: {}", name, reason));
    }
    const auto steps = prepared.steps_left();
    say(prepared.outlook(steps.size()));

    // Whatever the kernel will refuse, it should refuse now and not after an hour.
    for (const auto& policy : plan.policies()) {
        if (policy.name == "wfq" && !settings.tunables.empty()) {
            switchboard.select(policy, {});
        }
    }
    switchboard.select(no_policy, {});
    if (!steps.empty() && steps.front().uses_fio()) {
        rig.watch(Watch::totals);
    }
    results::save(file.path, file.results);

    if (!storage.is_device()) {
        const auto unwritten = storage.create_folder();
        if (!unwritten.empty()) {
            say(fmt::format("writing {} of test files",
                            to_string(Bytes{storage.place_size().count * unwritten.size()})));
        }
        for (const auto slot : unwritten) {
            rig.lay_out(slot);
        }
    }
    const auto total = plan.steps().size();
    Progress progress(total - steps.size(), total, step_time);
    Stepper stepper(settings, settle, storage, rig, switchboard, signals, file.results);
    for (const auto& step : steps) {
        const auto start = std::chrono::steady_clock::now();
        const auto outcome = stepper.take(step);
        results::save(file.path, file.results);
        say(progress.after(step, outcome, std::chrono::steady_clock::now() - start));
    }
    file.results.complete = true;
    results::save(file.path, file.results);
}

/// The built-in workloads take a line each, and the user's own a line for each job.
void list_work(const Plan& plan, const Say& say) {
    for (const auto& workload : plan.workloads()) {
        if (workload.is_users_own()) {
            say(fmt::format("- run {}, with these jobs:", workload.name));
            for (const auto& job : workload.jobs) {
                say(fmt::format("    [{}] {}", job.name, job.description()));
            }
            continue;
        }
        std::string jobs;
        for (const auto& job : workload.jobs) {
            jobs += fmt::format("{}{} {}", jobs.empty() ? "" : ", ", job.name,
                                to_string(job.weight.value_or(Weight())));
        }
        say(fmt::format("- run {}, with the weights {}", workload.name, jobs));
    }
    for (const auto& pairing : plan.pairings()) {
        say("- run " + pairing.name());
    }
}

}  // namespace

ResultsFile run(const Settings& settings, const Say& say) {
    require_root();
    Signals signals({SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE});
    const auto root = Cgroup::root();
    Journal journal(root);
    if (journal.undo()) {
        say("restored what a killed run had changed");
    }
    Preparation prepared(settings);
    if (root.child(bench_cgroup_name).exists()) {
        throw Error(fmt::format("the cgroup /{} is in the way", bench_cgroup_name),
                    "remove it; the benchmark did not make it");
    }
    journal.record(observe(prepared.storage.disk(), root, prepared.storage.folder()));
    try {
        take_steps(settings, prepared, root, signals, say);
    } catch (const Error& error) {
        throw Error(error.what(),
                    error.fix().empty() ? "run the same command again to resume" : error.fix());
    }
    journal.undo();
    return std::move(prepared.file);
}

void dry_run(const Settings& settings, const Say& say) {
    const Preparation prepared(settings);
    const auto& storage = prepared.storage;
    const auto& plan = prepared.plan;
    const auto disk = storage.disk().name();
    const auto earlier = observe(storage.disk(), Cgroup::root(), storage.folder());
    say("Nothing was changed. A real run would:");
    if (is_present(std::filesystem::path(Journal::usual_folder) / Journal::file_name)) {
        say("- first undo the changes of a killed run, or refuse if that one is still running");
    }
    list_work(plan, say);
    const bool programs = !plan.pairings().empty();
    if (!storage.is_device()) {
        if (storage.places() > 0) {
            say(fmt::format("- write {} files of {} in {}, and remove them", storage.places(),
                            to_string(storage.place_size()), storage.folder().string()));
        }
        if (programs) {
            say(fmt::format("- write up to {} for the programs in {}, and remove it",
                            to_string(storage.programs_size()), storage.folder().string()));
        }
    } else if (storage.is_writable()) {
        say(fmt::format("- DESTROY the data on {}", settings.device.string()));
    } else {
        say(fmt::format("- only read {}", settings.device.string()));
    }
    say(fmt::format("- put {} under each of these that the kernel has or can load: {}", disk,
                    prepared.file.results.settings.at("policies")));
    say(fmt::format("- so slow down everything else that uses {}", disk));
    say(fmt::format("- then give {} back its scheduler ({}), tunables and io.cost settings", disk,
                    earlier.scheduler));
    say(fmt::format("- create cgroups below /{}, and remove them", bench_cgroup_name));
    if (std::ranges::any_of(plan.pairings(),
                            [](const Pairing& one) { return one.neighbour->walks_tree; })) {
        say("- have the kernel drop the names and inodes that it has cached, for every disk");
    }
    if (programs ||
        (!storage.is_device() && std::ranges::any_of(plan.workloads(), &Workload::writes))) {
        say("- lower vm.dirty_bytes and vm.dirty_background_bytes, for every disk, and restore "
            "them");
    }
    for (const auto& controller : earlier.absent_controllers) {
        say(fmt::format("- turn the {} controller on in the root cgroup, and off again",
                        controller));
    }
    for (const auto& [name, reason] : plan.unavailable()) {
        say(fmt::format("- leave out {}: {}", name, reason));
    }
    say("- take up to " + prepared.outlook(prepared.steps_left().size()));
}

bool restore_after_kill() {
    require_root();
    const Signals held_back;
    return Journal(Cgroup::root()).undo();
}

}  // namespace wfq::bench
