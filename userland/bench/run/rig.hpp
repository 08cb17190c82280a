// SPDX-License-Identifier: MIT
#pragma once

#include "bench/run/policy.hpp"
#include "bench/run/storage.hpp"
#include "bench/run/trial.hpp"
#include "probes/probes.hpp"

#include <functional>

namespace wfq::bench {

/// The cgroups and the probes with which trials are run. Job i always runs in the same cgroup and
/// the same place. No cgroup is removed until the journal does it.
class Rig {
public:
    Rig(const Cgroup& root, Storage& storage, std::size_t jobs, std::size_t inactive,
        Signals& signals);

    [[nodiscard]] const Cgroup& job_group(std::size_t slot) const { return groups_.at(slot); }
    [[nodiscard]] const std::vector<Cgroup>& inactive_groups() const { return inactive_; }

    /// Attaches or detaches the probes.
    void watch(Watch wanted);
    /// Writes every block of a job's file, since a hole is read without the disk.
    void lay_out(std::size_t slot);
    /// Calls `at_end` as soon as the window closes, and returns once the disk is quiet.
    Observation run(const Trial& trial, const std::function<void()>& at_end);

private:
    [[nodiscard]] std::string job_file(const Trial& trial) const;
    [[nodiscard]] std::string section(std::size_t slot, const Job& job) const;
    void limit_cache(std::size_t slot, const Job& job) const;
    void switch_jobs(const std::vector<bool>& on);
    void wait_for_jobs(Fio& fio, std::span<const Job> jobs);

    Storage& storage_;
    Signals& signals_;
    bool zeroes_;  ///< The model disk needs memory for any other data.
    Cgroup launcher_;
    std::vector<Cgroup> groups_;
    std::vector<Cgroup> inactive_;
    std::vector<bool> on_;
    Watch watch_ = Watch::cpu_only;
    std::optional<probes::Probes> probes_;
};

}  // namespace wfq::bench
