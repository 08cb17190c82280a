// SPDX-License-Identifier: MIT
#include "ctl/elevator/selection.hpp"

#include "ctl/elevator/udev.hpp"
#include "system/file.hpp"
#include "system/io_stat.hpp"
#include "system/process.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <functional>

namespace wfq::elevator {
namespace {

std::filesystem::path record_path(const Machine& machine, const Disk& disk) {
    return machine.state_folder() / "disks" / disk.name();
}

bool offers(const Disk& disk, const std::string& scheduler) {
    const auto offered = disk.available_schedulers();
    return std::find(offered.begin(), offered.end(), scheduler) != offered.end();
}

void load_module() {
    // Root's PATH lacks the sbin folders after a plain `su`.
    const auto result =
        capture({is_present("/sbin/modprobe") ? "/sbin/modprobe" : "modprobe", scheduler_name});
    if (result.status == 0) {
        return;
    }
    const auto says = [&](const char* words) {
        return result.output.find(words) != std::string::npos;
    };
    throw Error(fmt::format("cannot load the wfq module: {}", trim(result.output)),
                says("not found") ? "install wfq-dkms and this kernel's headers"
                : geteuid() != 0  ? "run it as root, for example with sudo"
                : says("Key was rejected") || says("Required key")
                    ? "Secure Boot is on: sign the module and enrol the key with mokutil"
                    : "see the reason in dmesg");
}

/// What the kernel itself picks for a new disk.
std::string kernel_default(const Disk& disk) {
    return list_folder(disk.folder() / "mq").size() == 1 && offers(disk, "mq-deadline")
               ? "mq-deadline"
               : "none";
}

std::string scheduler_before_wfq(const Machine& machine, const Disk& disk) {
    if (!is_selected(disk)) {
        return disk.scheduler();
    }
    const KeyValues record{read_file_if_present(record_path(machine, disk)).value_or("")};
    if (record.count("version") == 1 && record.all().contains("earlier")) {
        return record.all().at("earlier");
    }
    const auto rules = installed_rules(machine, disk);
    return (rules.empty() ? std::nullopt : earlier_scheduler(rules.front()))
        .value_or(kernel_default(disk));
}

/// The steps back from a change of several parts; they are taken unless it is committed.
class Undo {
public:
    Undo() = default;
    Undo(const Undo&) = delete;
    Undo& operator=(const Undo&) = delete;
    ~Undo() {
        for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
            try {
                (*step)();
            } catch (const Error& error) {
                fmt::print(stderr, "warning: {}\n", printable(error.what()));
            }
        }
    }

    void add(std::function<void()> step) { steps_.push_back(std::move(step)); }
    void commit() { steps_.clear(); }

    void write_file(const std::filesystem::path& path, const std::string& text) {
        const auto before = read_file_if_present(path);
        make_folder(path.parent_path());
        replace_file(path, text);
        add([=] { before ? replace_file(path, *before) : remove_file(path); });
    }

private:
    std::vector<std::function<void()>> steps_;
};

}  // namespace

bool is_selected(const Disk& disk) {
    return disk.scheduler() == scheduler_name;
}

std::vector<Disk> selected_disks(const Machine& machine) {
    auto disks = machine.disks().all();
    std::erase_if(disks, std::not_fn(is_selected));
    return disks;
}

bool was_enabled(const Machine& machine, const Disk& disk) {
    return is_present(record_path(machine, disk)) || !installed_rules(machine, disk).empty();
}

std::vector<Switch> enable(const Machine& machine, const std::vector<Disk>& disks, bool persist) {
    std::vector<Switch> switches;
    Undo undo;
    for (const auto& disk : disks) {
        Switch done{disk.name(), disk.scheduler(), scheduler_name};
        const auto earlier = scheduler_before_wfq(machine, disk);
        const auto rule = persist ? std::optional{rule_for(machine, disk, earlier)} : std::nullopt;
        if (!offers(disk, scheduler_name) && !is_present(machine.at("sys/module/wfq"))) {
            load_module();
        }
        undo.write_file(record_path(machine, disk), fmt::format("version=1 earlier={}\n", earlier));
        if (done.from != scheduler_name) {
            disk.set_scheduler(scheduler_name);
            undo.add([disk, from = done.from] { disk.set_scheduler(from); });
        }
        if (rule) {
            undo.write_file(rule->path, rule->text);
            done.rules.push_back(rule->path);
        }
        switches.push_back(std::move(done));
    }
    undo.commit();
    if (persist) {
        reload_rules(machine);
    }
    return switches;
}

Switch disable(const Machine& machine, const Disk& disk) {
    Switch done{disk.name(), disk.scheduler(), scheduler_before_wfq(machine, disk)};
    if (done.from != done.to) {
        try {
            disk.set_scheduler(done.to);
        } catch (const SystemError& error) {
            if (error.code() != EINVAL) {
                throw;
            }
            // This kernel lacks the earlier scheduler.
            done.to = kernel_default(disk);
            disk.set_scheduler(done.to);
        }
    }
    for (const auto& rule : installed_rules(machine, disk)) {
        remove_file(rule.path);
        done.rules.push_back(rule.path);
    }
    remove_file(record_path(machine, disk));
    if (!done.rules.empty()) {
        reload_rules(machine);
    }
    return done;
}

std::vector<Switch> disable_all(const Machine& machine) {
    std::vector<Switch> switches;
    for (const auto& disk : machine.disks().all()) {
        if (is_selected(disk) || was_enabled(machine, disk)) {
            switches.push_back(disable(machine, disk));
        }
    }
    for (const auto& rule : installed_rules(machine)) {
        remove_file(rule.path);
        reload_rules(machine);
    }
    for (const auto& record : list_folder(machine.state_folder() / "disks")) {
        remove_file(record);
    }
    return switches;
}

}  // namespace wfq::elevator
