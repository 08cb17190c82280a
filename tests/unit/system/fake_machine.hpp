// SPDX-License-Identifier: MIT
#pragma once

#include "system/file.hpp"
#include "system/machine.hpp"

#include <gmock/gmock.h>

#include <cstdlib>
#include <fstream>

namespace wfq::test {

/// The cause and the fix of the Error that `work` throws; empty if it throws none.
template <typename Work>
std::string error_of(const Work& work) {
    try {
        work();
    } catch (const Error& error) {
        return std::string{error.what()} + " | " + error.fix();
    }
    return {};
}

/// A sysfs, a cgroup tree and the rest, as plain files in a temporary folder.
class FakeMachine : public testing::Test {
protected:
    FakeMachine() {
        put("sys/fs/cgroup/cgroup.controllers", "io memory\n");
        put("sys/fs/cgroup/cgroup.subtree_control", "io memory\n");
        put("sys/module/wfq/refcnt", "0\n");
        put("proc/self/mountinfo", "1 0 0:20 / /sys/fs/cgroup rw - cgroup2 none rw\n");
    }
    ~FakeMachine() override { std::filesystem::remove_all(machine.at("")); }

    /// In place, so that the file keeps its inode as the kernel's do.
    void put(const std::filesystem::path& file, const std::string& text) const {
        make_folder(machine.at(file).parent_path());
        std::ofstream{machine.at(file)} << text;
    }

    void link(const std::filesystem::path& from, const std::filesystem::path& to) const {
        make_folder(machine.at(from).parent_path());
        std::filesystem::create_directory_symlink(to, machine.at(from));
    }

    Cgroup add_group(const std::string& path, int weight = 100) const {
        auto group = root.child(path);
        put(group.folder() / "cgroup.controllers", "io memory\n");
        put(group.folder() / "cgroup.subtree_control", "io memory\n");
        put(group.folder() / "io.weight", "default 100\n");
        put(group.folder() / "io.bfq.weight", "default 100\n");
        put(group.folder() / "io.wfq.weight", "default " + std::to_string(weight) + "\n");
        return group;
    }

    Disk add_disk(const std::string& name, const std::string& number,
                  const std::string& schedulers = "none mq-deadline [wfq]") const {
        const auto folder = add_device(name, name, number);
        link("sys/block/" + name, folder);
        put(folder / "queue/scheduler", schedulers + "\n");
        make_folder(folder / "mq/0");
        return Disk{folder};
    }

    void add_partition(const std::string& disk, const std::string& name,
                       const std::string& number) const {
        put(add_device(disk + "/" + name, name, number) / "partition", "1\n");
    }

    Disk add_stacked(const std::string& name, const std::string& number,
                     const std::vector<std::string>& beneath) const {
        auto disk = add_disk(name, number, "none");
        std::filesystem::remove_all(disk.folder() / "mq");
        for (const auto& lower : beneath) {
            link(disk.folder() / "slaves" / lower, machine.at("sys/class/block") / lower);
        }
        return disk;
    }

    /// A hidden path of a multipath NVMe namespace, which only diskstats gives a number.
    Disk add_nvme_path(const std::string& name, int minor_number) const {
        const auto folder = machine.at("sys/devices") / name;
        put(folder / "queue/scheduler", "none [wfq]\n");
        make_folder(folder / "mq/0");
        link("sys/block/" + name, folder);
        put("proc/diskstats", read_file_if_present(machine.at("proc/diskstats")).value_or("") +
                                  " 259 " + std::to_string(minor_number) + " " + name + " 0 0\n");
        return Disk{folder};
    }

    const Machine machine{temporary_folder()};
    const Cgroup root = machine.cgroups();

private:
    static std::filesystem::path temporary_folder() {
        std::string name = std::filesystem::temp_directory_path() / "wfq-test-XXXXXX";
        if (mkdtemp(name.data()) == nullptr) {
            throw SystemError("create " + name);
        }
        return std::filesystem::canonical(name);
    }

    std::filesystem::path add_device(const std::string& place, const std::string& name,
                                     const std::string& number) const {
        auto folder = machine.at("sys/devices") / place;
        put(folder / "dev", number + "\n");
        link("sys/class/block/" + name, folder);
        link("sys/dev/block/" + number, folder);
        return folder;
    }
};

}  // namespace wfq::test
