// SPDX-License-Identifier: MIT
#include "bench/run/program_rig.hpp"

#include "bench/load/page_cache.hpp"
#include "bench/load/tree.hpp"
#include "bench/run/meter.hpp"
#include "bench/run/scoring.hpp"

#include <algorithm>

namespace wfq::bench {
namespace {

/// An operation that is under way when the window closes gets this many windows more to end.
constexpr int windows_of_patience = 4;

void reclaim_memory(const Cgroup& group) {
    try {
        group.write("memory.reclaim", group.read("memory.current").value_or("0"));
    } catch (const SystemError& error) {
        // It says so when some of the memory had to stay.
        if (error.code() != EAGAIN) {
            throw;
        }
    }
}

}  // namespace

ProgramRig::ProgramRig(const Storage& storage, Cgroup first, Cgroup second, Signals& signals)
    : storage_(storage),
      first_(std::move(first)),
      second_(std::move(second)),
      signals_(signals),
      folder_(storage.programs_folder()) {
    make_folder(folder_);
    limit_dirty_pages(storage_.place_size());
}

void ProgramRig::start_in_folder(Tasks& tasks, const Program& program,
                                 const std::function<void()>& body) const {
    tasks.start(first_, [&] {
        make_folder(folder_ / program.folder);
        std::filesystem::current_path(folder_ / program.folder);
        body();
    });
}

ProgramRig::Tree& ProgramRig::tree_of(const Neighbour& neighbour) {
    return neighbour.removes_tree ? removed_tree_ : kept_tree_;
}

bool ProgramRig::prepare(const Pairing& pairing, double entries) {
    const auto* program = pairing.program;
    if (program != nullptr && installed_.insert(program->folder).second) {
        Tasks installer("setting up " + std::string(program->name));
        start_in_folder(installer, *program, [&] { program->install(storage_.place_size()); });
        installer.wait(signals_);
        sync_file_system(folder_);
    }
    if (pairing.neighbour == nullptr || !pairing.neighbour->walks_tree) {
        return false;
    }
    const auto most_leaves = storage_.place_size().count / leaf_size.count;
    const auto leaves = std::clamp<std::size_t>(
        static_cast<std::size_t>(entries) / entries_per_leaf, tree_branches, most_leaves);
    Tree& tree = tree_of(*pairing.neighbour);
    if (leaves > tree.whole_leaves) {
        Tasks builder("making a tree of files");
        builder.start(second_, [&] { grow_tree(folder_ / tree.name, leaves); });
        builder.wait(signals_);
        tree.whole_leaves = leaves;
    }
    make_tree_cold();
    return tree.whole_leaves < most_leaves;
}

void ProgramRig::make_tree_cold() {
    sync_file_system(folder_);
    // ext4 holds on to what it has journalled until its next commit.
    replace_file(folder_ / "commit", "");
    // XFS answers the first round by writing its inodes back, and lets go of them in the second.
    for (int round = 0; round < 2; ++round) {
        // Names and inodes only. XFS caches them where no cgroup's reclaim reaches.
        write_attribute("/proc/sys/vm/drop_caches", "2");
        reclaim_memory(first_);
        reclaim_memory(second_);
        wait_for_quiet_disk();
    }
}

void ProgramRig::wait_for_quiet_disk() {
    using namespace std::chrono_literals;
    constexpr Duration step = 200ms;
    std::string earlier;
    // Others may keep it busy for ever.
    for (Duration waited{}; waited < 10s; waited += step) {
        auto counts = read_attribute(storage_.disk().folder() / "stat");
        if (counts == earlier) {
            return;
        }
        earlier = std::move(counts);
        signals_.sleep_or_throw(step);
    }
}

void ProgramRig::supervise(Tasks& program, std::optional<RunningNeighbour>& neighbour,
                           Duration time, const std::function<bool()>& enough) {
    const auto deadline = std::chrono::steady_clock::now() + time;
    while ((!neighbour || neighbour->tend()) && !enough() &&
           std::chrono::steady_clock::now() < deadline) {
        program.poll();
        signals_.sleep_or_throw(poll_interval);
    }
}

results::ProgramRun ProgramRig::run(const Pairing& pairing, Duration warmup, Duration window,
                                    const std::function<void()>& at_end) {
    using Stage = Logbook::Stage;
    const auto never = [] { return false; };
    const bool has_program = pairing.program != nullptr;
    Logbook logbook;
    Tasks program(pairing.name());
    if (has_program) {
        start_in_folder(program, *pairing.program, [&] { pairing.program->run(logbook); });
        program.wait(signals_, [&] { return logbook.stage() == Stage::working; });
    }
    const auto output_file = folder_ / "output";
    std::optional<RunningNeighbour> neighbour;
    const auto start_neighbour_if = [&](bool walks_tree) {
        if (pairing.neighbour != nullptr && pairing.neighbour->walks_tree == walks_tree) {
            Tree& tree = tree_of(*pairing.neighbour);
            neighbour.emplace(*pairing.neighbour, pairing.one_cgroup ? first_ : second_,
                              folder_ / tree.name, output_file, storage_.place_size());
            tree.whole_leaves = pairing.neighbour->removes_tree ? 0 : tree.whole_leaves;
        }
    };
    // A writer needs the warm-up to fill the page cache. The others would only use up their tree.
    start_neighbour_if(false);
    supervise(program, neighbour, warmup, never);
    const double progress_before = neighbour ? neighbour->progress() : 0;
    start_neighbour_if(true);

    Meter meter(storage_.disk(), {}, nullptr, Watch::cpu_only);
    const double opened = now_in_seconds();
    supervise(program, neighbour, window, never);
    meter.end_slice();
    const auto seen = meter.finish();
    results::ProgramRun outcome;
    outcome.seconds = seen.seconds;
    outcome.cpu_busy = seen.cpu_busy();
    if (pairing.neighbour != nullptr && neighbour) {
        outcome.neighbour_unit = pairing.neighbour->unit();
        outcome.neighbour_rate = (neighbour->progress() - progress_before) / seen.seconds;
    }

    logbook.enter(has_program ? Stage::asked_to_stop : Stage::stopped);
    const auto has_stopped = [&] { return logbook.stage() == Stage::stopped; };
    supervise(program, neighbour,
              std::max<Duration>(windows_of_patience * window, std::chrono::seconds(1)),
              has_stopped);
    const bool cut_short = !has_stopped() && neighbour && neighbour->tend();
    at_end();
    neighbour.reset();
    program.wait(signals_);
    remove_file(output_file);
    sync_file_system(folder_);

    outcome.program = score_operations(logbook.operations(), opened, opened + seen.seconds);
    for (const auto& [raised, flag] :
         {std::pair{seen.keeps_cpus_busy(), "cpu-limited"},
          {seen.disk_requests == 0, "missed-disk"},
          {seen.seconds < to_seconds(window) / 2, "neighbour-ended"},
          {cut_short, "cut-short"},
          {has_program && outcome.program.per_second == 0, "too-few-requests"}}) {
        if (raised) {
            outcome.flags.emplace_back(flag);
        }
    }
    return outcome;
}

}  // namespace wfq::bench
