// SPDX-License-Identifier: MIT
#pragma once

#include "system/cgroup.hpp"
#include "system/disk.hpp"
#include "system/file.hpp"

#include <string>
#include <utility>
#include <vector>

namespace wfq::bench {

/// All of the benchmark's cgroups lie below this child of the root.
inline constexpr auto bench_cgroup_name = "wfq-bench";

/// Everything that the benchmark may change, as it was before.
struct EarlierState {
    std::string disk;           ///< Its folder in sysfs.
    std::string disk_sequence;  ///< Tells the disk from a later one of the same name.
    std::string scheduler;
    /// Files below queue/, in the order in which to write them.
    std::vector<std::pair<std::string, std::string>> tunables{};
    /// The disk's lines in io.cost.model and io.cost.qos; empty if it had none.
    std::string cost_model{};
    std::string cost_qos{};
    /// Those that the root did not hand down.
    std::vector<std::string> absent_controllers{};
    std::string data_folder{};
    /// Files of /proc/sys/vm: of each pair of dirty limits, the one in force.
    std::vector<std::pair<std::string, std::string>> dirty_limits{};
};

EarlierState observe(const Disk& disk, const Cgroup& root,
                     const std::filesystem::path& data_folder);

/// Puts back as much as it can, then throws the first failure. Safe to repeat.
void restore(const EarlierState& state, const Cgroup& root);

/// The right to run the machine's one benchmark, and a record of what to put back afterwards that
/// outlives `kill -9`. Like the settings themselves, it is gone after a reboot.
class Journal {
public:
    static constexpr auto usual_folder = "/run/wfq";
    static constexpr auto file_name = "bench.journal";

    /// Throws if another benchmark is running.
    explicit Journal(Cgroup root, const std::filesystem::path& folder = usual_folder);
    Journal(const Journal&) = delete;
    Journal& operator=(const Journal&) = delete;
    /// Undoes what is still recorded, and warns if it cannot.
    ~Journal();

    /// Call before the first change.
    void record(const EarlierState& state);
    /// Restores what this or a killed run recorded. False if there was nothing.
    bool undo();

private:
    Cgroup root_;
    std::filesystem::path file_;
    FileDescriptor lock_;  ///< Guards the file, the cgroups and the disk's settings.
    bool owes_undo_ = false;
};

}  // namespace wfq::bench
