// SPDX-License-Identifier: MIT
#pragma once

#include "system/cgroup.hpp"
#include "system/disk.hpp"
#include "system/mounts.hpp"

namespace wfq {

/// Where the kernel's files and wfqctl's own are. Tests root it in a folder of fakes.
class Machine {
public:
    explicit Machine(std::filesystem::path root = "/") : root_(std::move(root)) {}

    [[nodiscard]] std::filesystem::path at(const std::filesystem::path& relative) const {
        return root_ / relative;
    }
    [[nodiscard]] Disks disks() const { return Disks{at("sys")}; }
    [[nodiscard]] Cgroup cgroups() const {
        return root_ == "/" ? Cgroup::root() : Cgroup{at("sys/fs/cgroup")};
    }
    [[nodiscard]] std::vector<Mount> mounts() const {
        return read_mounts(at("proc/self/mountinfo"));
    }
    /// For what must outlive a process but, like cgroups and schedulers, not a boot.
    [[nodiscard]] std::filesystem::path state_folder() const { return at("run/wfq"); }

private:
    std::filesystem::path root_;
};

}  // namespace wfq
