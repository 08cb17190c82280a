// SPDX-License-Identifier: MIT
#include "bench/run/journal.hpp"

#include "bench/run/bfq_guard.hpp"
#include "bench/run/storage.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <pthread.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cstdio>
#include <thread>

namespace wfq::bench {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(EarlierState, disk, disk_sequence, scheduler, tunables,
                                   cost_model, cost_qos, absent_controllers, data_folder,
                                   dirty_limits)

namespace {

/// That of this process's journal, if it has one.
FileDescriptor* held_lock = nullptr;

/// A child that is slow to die would otherwise keep a killed run from being undone.
void drop_lock_in_child() {
    if (held_lock != nullptr) {
        held_lock->reset();
    }
}

constexpr int journal_version = 1;

std::string sequence_of(const std::filesystem::path& disk) {
    return read_attribute_if_present(disk / "diskseq").value_or("");
}

std::string cost_line(const Cgroup& root, const std::string& file, const Disk& disk) {
    const auto text = root.read(file).value_or("");
    for (const auto line : split(text, "\n")) {
        if (line.starts_with(to_string(disk.number()) + ' ')) {
            return std::string(line);
        }
    }
    return {};
}

void restore_cost(const Cgroup& root, const std::string& file, const Disk& disk,
                  const std::string& earlier) {
    if (cost_line(root, file, disk) == earlier) {
        return;
    }
    if (earlier.find("ctrl=user") != std::string::npos) {
        root.write(file, earlier);
        return;
    }
    // Writing the automatic figures back would pin them.
    const bool enabled = earlier.find("enable=1") != std::string::npos;
    root.write(file,
               fmt::format("{} {}ctrl=auto", to_string(disk.number()),
                           file == "io.cost.qos" ? fmt::format("enable={:d} ", enabled) : ""));
}

/// wfq's `model` shows what it has learnt, and writing that back would pin it.
bool is_setting(const std::filesystem::path& file) {
    using std::filesystem::perms;
    return (std::filesystem::status(file).permissions() & perms::owner_write) != perms::none &&
           (file.filename() != "model" || read_attribute(file).starts_with("mode=pinned"));
}

void restore_tunable(const Disk& disk, const Cgroup& root, const std::string& file,
                     const std::string& value) {
    if (disk.read_queue(file).value_or(value) == value) {
        return;
    }
    if (file == "iosched/low_latency" && value == "0") {
        wait_for_removed_cgroups(root, [](Duration time) { std::this_thread::sleep_for(time); });
    }
    disk.write_queue(file, value);
}

void take_back_controller(const Cgroup& root, const std::string& controller) {
    try {
        root.write("cgroup.subtree_control", "-" + controller);
    } catch (const SystemError& error) {
        // Somebody else has come to rely on it.
        if (error.code() != EBUSY) {
            throw;
        }
    }
}

}  // namespace

EarlierState observe(const Disk& disk, const Cgroup& root,
                     const std::filesystem::path& data_folder) {
    EarlierState state{.disk = disk.folder(),
                       .disk_sequence = sequence_of(disk.folder()),
                       .scheduler = disk.scheduler(),
                       .cost_model = cost_line(root, "io.cost.model", disk),
                       .cost_qos = cost_line(root, "io.cost.qos", disk),
                       .data_folder = data_folder};
    // Selecting a scheduler resets all of these.
    std::vector<std::string> files{"nr_requests", "wbt_lat_usec"};
    for (const auto& file : list_folder(disk.folder() / "queue/iosched")) {
        if (is_setting(file)) {
            files.push_back("iosched/" + file.filename().string());
        }
    }
    for (const auto& file : files) {
        try {
            if (const auto value = disk.read_queue(file)) {
                state.tunables.emplace_back(file, *value);
            }
        } catch (const SystemError& error) {
            // wbt_lat_usec cannot be read where it is not set up.
            if (error.code() != EINVAL) {
                throw;
            }
        }
    }
    for (const std::string limit : {"/proc/sys/vm/dirty", "/proc/sys/vm/dirty_background"}) {
        const auto file = fmt::format("{}_{}", limit,
                                      read_attribute(limit + "_bytes") == "0" ? "ratio" : "bytes");
        state.dirty_limits.emplace_back(file, read_attribute(file));
    }
    const auto handed_down = root.read("cgroup.subtree_control").value_or("");
    for (const auto* controller : {"io", "memory"}) {
        if (std::ranges::count(split(handed_down), controller) == 0) {
            state.absent_controllers.emplace_back(controller);
        }
    }
    return state;
}

void restore(const EarlierState& state, const Cgroup& root) {
    std::exception_ptr first_failure;
    const auto attempt = [&](const auto& step) {
        try {
            step();
        } catch (const std::exception&) {
            first_failure = first_failure ? first_failure : std::current_exception();
        }
    };
    const auto groups = root.child(bench_cgroup_name);
    attempt([&] { groups.kill(); });
    // Before any cgroup is removed, for the sake of bfq.
    if (is_present(state.disk) && sequence_of(state.disk) == state.disk_sequence) {
        const Disk disk(state.disk);
        attempt([&] { restore_cost(root, "io.cost.model", disk, state.cost_model); });
        attempt([&] { restore_cost(root, "io.cost.qos", disk, state.cost_qos); });
        attempt([&] {
            if (disk.scheduler() != state.scheduler) {
                disk.set_scheduler(state.scheduler);
            }
        });
        for (const auto& tunable : state.tunables) {
            attempt([&] { restore_tunable(disk, root, tunable.first, tunable.second); });
        }
    }
    for (const auto& limit : state.dirty_limits) {
        attempt([&] {
            if (read_attribute(limit.first) != limit.second) {
                write_attribute(limit.first, limit.second);
            }
        });
    }
    attempt([&] { remove_data_folder(state.data_folder); });
    attempt([&] {
        groups.kill();
        groups.remove();
    });
    for (const auto& controller : state.absent_controllers) {
        attempt([&] { take_back_controller(root, controller); });
    }
    if (first_failure) {
        std::rethrow_exception(first_failure);
    }
}

Journal::Journal(Cgroup root, const std::filesystem::path& folder)
    : root_(std::move(root)), file_(folder / file_name) {
    make_folder(folder);
    lock_ = try_lock_file(folder / "bench.lock");
    if (!lock_) {
        throw Error("another benchmark is running on this machine", "wait for it, or stop it");
    }
    static const int refusal = pthread_atfork(nullptr, nullptr, drop_lock_in_child);
    if (refusal != 0) {
        throw Error("there is no memory to prepare for child processes",
                    "free some, and run it again");
    }
    held_lock = &lock_;
}

Journal::~Journal() {
    held_lock = nullptr;
    try {
        if (owes_undo_) {
            undo();
        }
    } catch (const std::exception& error) {
        std::fprintf(stderr, "warning: %s; `wfqctl bench --restore` tries again\n",
                     printable(error.what()).c_str());
    }
}

void Journal::record(const EarlierState& state) {
    nlohmann::json json = state;
    json["version"] = journal_version;
    // CBOR, since a folder's name need not be UTF-8.
    std::string bytes;
    nlohmann::json::to_cbor(json, bytes);
    replace_file(file_, bytes, 0600);
    owes_undo_ = true;
}

bool Journal::undo() {
    owes_undo_ = false;
    const auto bytes = read_file_if_present(file_);
    if (!bytes) {
        return false;
    }
    const auto give_up = "or remove " + file_.string() + " and check the disk's settings by hand";
    try {
        const auto json = nlohmann::json::from_cbor(*bytes);
        if (json.at("version") != journal_version) {
            throw Error("its record is of another version");
        }
        restore(json.get<EarlierState>(), root_);
    } catch (const std::exception& error) {
        throw Error(fmt::format("cannot undo the benchmark's changes: {}", error.what()),
                    "run `wfqctl bench --restore` to try again, " + give_up);
    }
    std::filesystem::remove(file_);
    return true;
}

}  // namespace wfq::bench
