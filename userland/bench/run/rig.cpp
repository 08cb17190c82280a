// SPDX-License-Identifier: MIT
#include "bench/run/rig.hpp"

#include "bench/load/page_cache.hpp"
#include "bench/run/journal.hpp"
#include "bench/run/meter.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

namespace wfq::bench {
namespace {

/// Keeps fio's own use of the CPU low.
constexpr std::string_view lean_options =
    "[global]\ngroup_reporting\ncgroup_nodelete=1\ndisk_util=0\nnorandommap\nscramble_buffers=0\n"
    "percentile_list=50:99\nfallocate=none\n";

long long milliseconds_of(Duration time) {
    return std::chrono::ceil<std::chrono::milliseconds>(time).count();
}

}  // namespace

Rig::Rig(const Cgroup& root, Storage& storage, std::size_t jobs, std::size_t inactive,
         Signals& signals)
    : storage_(storage),
      signals_(signals),
      zeroes_(storage.describe().modelled),
      launcher_(root.child(bench_cgroup_name).child("fio")),
      on_(jobs, true) {
    const auto parent = launcher_.parent();
    parent.create();
    launcher_.create();
    // Writeback is charged to its cgroup only if the memory controller is on too.
    launcher_.enable_controller("io");
    launcher_.enable_controller("memory");
    for (std::size_t slot = 0; slot < jobs; ++slot) {
        groups_.emplace_back(parent.child(fmt::format("job{}", slot))).create();
    }
    for (std::size_t slot = 0; slot < inactive; ++slot) {
        inactive_.emplace_back(parent.child(fmt::format("inactive{}", slot))).create();
    }
}

void Rig::watch(Watch wanted) {
    if (wanted == watch_) {
        return;
    }
    probes_.reset();
    if (wanted != Watch::cpu_only) {
        probes_.emplace(probes::Options{storage_.disk().number(), wanted == Watch::completions});
    }
    watch_ = wanted;
}

std::string Rig::section(std::size_t slot, const Job& job) const {
    return fmt::format("[job{}]\ncgroup={}\nzero_buffers={:d}\n{}{}", slot,
                       groups_.at(slot).path().substr(1), zeroes_, storage_.fio_options(slot, job),
                       job.option_lines());
}

void Rig::lay_out(std::size_t slot) {
    // Writeback belongs to the cgroup that first dirtied the inode, so the job's own creates it.
    const Job writer{"", {{"rw", "write"}, {"bs", "1m"}, {"direct", "1"}}};
    Fio(fmt::format("{}create_on_open=1\nend_fsync=1\n{}{}", lean_options,
                    zeroes_ ? "" : "refill_buffers=1\n", section(slot, writer)),
        launcher_, false)
        .finish(signals_);
}

std::string Rig::job_file(const Trial& trial) const {
    // fio is stopped when the window closes; the runtime only ends the jobs of a killed benchmark.
    auto text = fmt::format(
        "{}allow_file_create=0\ntime_based\nramp_time={}ms\nruntime={}ms\nrandseed={}\n",
        lean_options, milliseconds_of(trial.warmup),
        milliseconds_of(2 * trial.window + std::chrono::seconds(30)), trial.seed);
    for (std::size_t slot = 0; slot < trial.jobs.size(); ++slot) {
        text += section(slot, trial.jobs[slot]) + "new_group\n";
    }
    return text;
}

void Rig::limit_cache(std::size_t slot, const Job& job) const {
    const auto half_place = storage_.place_size().count / 2;
    if (job.writes_back()) {
        limit_dirty_pages(storage_.place_size());
    }
    const std::uint64_t memory = sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
    if (storage_.is_device() && half_place < memory) {
        groups_[slot].write("memory.high", std::to_string(half_place));
    }
}

void Rig::switch_jobs(const std::vector<bool>& on) {
    for (std::size_t slot = 0; slot < on.size(); ++slot) {
        if (on[slot] != on_[slot]) {
            groups_[slot].write("cgroup.freeze", on[slot] ? "0" : "1");
            on_[slot] = on[slot];
        }
    }
}

void Rig::wait_for_jobs(Fio& fio, std::span<const Job> jobs) {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(2);
    for (std::size_t slot = 0; slot < jobs.size(); ++slot) {
        while (groups_[slot].processes().size() < jobs[slot].copies()) {
            fio.require_running();
            if (std::chrono::steady_clock::now() > deadline) {
                throw Error(fmt::format("fio did not start the job '{}'", jobs[slot].name),
                            "check that it runs by hand");
            }
            signals_.sleep_or_throw(std::chrono::milliseconds(20));
        }
    }
}

Observation Rig::run(const Trial& trial, const std::function<void()>& at_end) {
    const auto count = trial.jobs.size();
    watch(trial.watch);
    for (std::size_t slot = 0; slot < count; ++slot) {
        limit_cache(slot, trial.jobs[slot]);
    }
    // Each job freezes as it joins its cgroup, so that all of them can start at one moment.
    switch_jobs(std::vector(count, false));
    Fio fio(job_file(trial), launcher_, !storage_.is_writable());
    wait_for_jobs(fio, trial.jobs);
    switch_jobs(std::vector(count, true));
    signals_.sleep_or_throw(trial.warmup);

    Meter meter(storage_.disk(), std::span(groups_).first(count), probes_ ? &*probes_ : nullptr,
                trial.watch);
    const auto slices = static_cast<Duration::rep>(trial.schedule.size());
    for (Duration::rep slice = 0; slice < slices; ++slice) {
        switch_jobs(trial.schedule[slice]);
        signals_.sleep_or_throw(trial.window * (slice + 1) / slices - meter.elapsed());
        meter.end_slice();
        fio.require_running();
    }
    auto seen = meter.finish();

    fio.stop();
    // fio must have seen the signal before a job that is off wakes up.
    signals_.sleep_or_throw(std::chrono::milliseconds(10));
    at_end();
    switch_jobs(std::vector(count, true));
    const auto by_fio = fio.finish(signals_);
    for (std::size_t slot = 0; slot < std::min(seen.jobs.size(), by_fio.size()); ++slot) {
        seen.jobs[slot].fio = by_fio[slot];
        seen.jobs[slot].fio_delay =
            to_seconds(by_fio[slot].began.value_or(seen.began) - seen.began);
    }
    for (std::size_t slot = 0; slot < std::min(count, storage_.places()); ++slot) {
        storage_.flush(slot);
    }
    return seen;
}

}  // namespace wfq::bench
