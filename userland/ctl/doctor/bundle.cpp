// SPDX-License-Identifier: MIT
#include "ctl/doctor/bundle.hpp"

#include "system/file.hpp"
#include "system/text.hpp"

#include <sys/klog.h>

#include <algorithm>

namespace wfq::doctor {
namespace {

constexpr int read_kernel_log = 3;
constexpr int size_of_kernel_log = 10;

void add_files(const Machine& machine, const std::filesystem::path& folder, std::string_view names,
               Files& files) {
    for (const auto name : split(names)) {
        const auto path = folder / name;
        try {
            if (const auto text = read_attribute_if_present(path); text && !text->empty()) {
                files["/" + path.lexically_relative(machine.at("")).string()] = *text;
            }
        } catch (const Error&) {
            // Folders, files that can only be written, and those that this user may not read.
            continue;
        }
    }
}

void add_folder(const Machine& machine, const std::filesystem::path& folder, Files& files) {
    for (const auto& path : list_folder(folder)) {
        add_files(machine, folder, path.filename().native(), files);
    }
}

void add_group_files(const Machine& machine, std::string_view names, Files& files) {
    try {
        for (const auto& group : machine.cgroups().subtree()) {
            add_files(machine, group.folder(), names, files);
        }
    } catch (const Error&) {
        // There is no cgroup v2, which the findings say.
        return;
    }
}

}  // namespace

Files gather_settings(const Machine& machine) {
    Files files;
    add_files(machine, machine.at(""),
              "proc/version proc/meminfo proc/swaps proc/mdstat proc/self/mountinfo "
              "proc/sys/kernel/tainted etc/os-release etc/tuned/active_profile etc/wfq/wfq.toml "
              "usr/local/etc/wfq/wfq.toml run/wfq/daemon.json sys/devices/system/cpu/online "
              "sys/module/wfq/version sys/module/wfq/srcversion",
              files);
    add_files(machine, machine.at("proc/sys/vm"),
              "dirty_ratio dirty_bytes dirty_background_ratio dirty_background_bytes", files);
    for (const auto& disk : machine.disks().all()) {
        const auto folder = machine.at("sys/block") / disk.name();
        add_files(machine, folder,
                  "dev size device/vendor device/model device/rev device/firmware_rev "
                  "device/queue_depth device/transport dm/name md/level loop/dio mq/0/nr_tags",
                  files);
        add_folder(machine, folder / "queue", files);
        add_folder(machine, folder / "queue/iosched", files);
        for (const auto& lower : disk.lower()) {
            files["/sys/block/" + disk.name() + "/slaves"] += lower.name() + "\n";
        }
    }
    add_group_files(
        machine,
        "cgroup.subtree_control io.wfq.weight io.weight io.bfq.weight io.max io.latency "
        "io.prio.class io.cost.qos io.cost.model cpu.weight memory.max memory.high",
        files);
    return files;
}

Files gather_counters(const Machine& machine) {
    Files files;
    add_files(machine, machine.at("proc"), "uptime diskstats pressure/io pressure/memory", files);
    add_group_files(machine, "io.wfq.stat io.stat io.pressure", files);
    return files;
}

std::vector<std::string> gather_kernel_messages() {
    std::string log(std::max(klogctl(size_of_kernel_log, nullptr, 0), 0), '\0');
    log.resize(std::max(klogctl(read_kernel_log, log.data(), static_cast<int>(log.size())), 0));
    std::vector<std::string> lines;
    for (const auto line : split(log, "\n")) {
        for (const char* word : {"wfq", "blk_", "I/O error", "timeout", "blocked for more than"}) {
            if (line.find(word) != std::string_view::npos) {
                lines.emplace_back(line);
                break;
            }
        }
    }
    return lines;
}

}  // namespace wfq::doctor
