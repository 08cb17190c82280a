// SPDX-License-Identifier: MIT
#include "ctl/weights/ledger.hpp"

#include "system/file.hpp"
#include "system/text.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <array>
#include <exception>

namespace wfq::weights {
namespace {

constexpr std::string_view entry_heading = "wfq-weights-1";

std::set<DeviceNumber> disks_in(const Lines& a, const Lines& b) {
    std::set<DeviceNumber> disks;
    for (const auto* lines : {&a, &b}) {
        for (const auto& line : *lines) {
            disks.insert(line.first);
        }
    }
    return disks;
}

void put_line(Lines& lines, DeviceNumber disk, std::optional<Weight> weight) {
    if (weight) {
        lines[disk] = *weight;
    } else {
        lines.erase(disk);
    }
}

}  // namespace

void Entry::notice(const Lines& current) {
    for (const auto disk : disks_in(current, left)) {
        const auto found = line_for(current, disk);
        if (found == line_for(left, disk) ||
            (!replacing.empty() && found == line_for(replacing, disk))) {
            continue;
        }
        // Putting one's own default back to 100 unsets it, as it does in io.weight.
        const bool unsets = disk == every_disk && found == Weight{} && own.contains(disk);
        put_line(own, disk, unsets ? std::nullopt : found);
    }
    left = current;
    replacing.clear();
}

std::string to_string(const Entry& entry) {
    return fmt::format("{} {}\n%own\n{}%left\n{}%replacing\n{}", entry_heading, entry.file,
                       to_string(entry.own), to_string(entry.left), to_string(entry.replacing));
}

std::optional<Entry> parse_entry(std::string_view text) {
    const auto sections = split(text, "%");
    const auto heading = split(sections.empty() ? "" : sections[0]);
    if (sections.size() != 4 || heading.size() != 2 || heading[0] != entry_heading) {
        return std::nullopt;
    }
    return Entry{parse_unsigned(heading[1]).value_or(0), parse_lines(sections[1]),
                 parse_lines(sections[2]), parse_lines(sections[3])};
}

Ledger::Ledger(const Machine& machine, Write write)
    : folder_(machine.state_folder() / "weights"),
      lock_(machine.state_folder() / "weights.lock"),
      disks_(machine.disks()),
      write_(std::move(write)) {
    make_folder(folder_);
}

bool Ledger::are_present(const Cgroup& group, DeviceNumber disk) const {
    return inode_of(group.folder() / wfq_file) && (disk == every_disk || disks_.find(disk));
}

bool Ledger::change(const Cgroup& group, const std::function<Lines(Entry&)>& decide) {
    const auto lock = lock_file(lock_);
    const auto id = group.id();
    const auto file = inode_of(group.folder() / wfq_file);
    const auto current = read_lines(group);
    if (!id || !file || !current) {
        return false;
    }
    const auto path = folder_ / std::to_string(*id);
    const auto stored = parse_entry(read_file_if_present(path).value_or(""));
    Entry entry = stored && stored->file == *file ? *stored : Entry{.file = *file};
    entry.notice(*current);
    auto wanted = decide(entry);
    wanted.try_emplace(every_disk);

    // A refused line must not hold up the others.
    std::exception_ptr refusal;
    if (wanted != *current) {
        replace_file(path, to_string(Entry{*file, entry.own, wanted, *current}));
        for (const auto disk : disks_in(wanted, *current)) {
            const auto weight = line_for(wanted, disk);
            if (weight == line_for(*current, disk)) {
                continue;
            }
            try {
                write_(group, disk, weight);
                put_line(entry.left, disk, weight);
            } catch (const SystemError& error) {
                if (!error.is_missing() || are_present(group, disk)) {
                    refusal = std::current_exception();
                }
            }
        }
    }
    if (entry.own == chosen(entry.left)) {
        remove_file(path);
    } else if (entry != stored || wanted != *current) {
        replace_file(path, to_string(entry));
    }
    if (refusal) {
        std::rethrow_exception(refusal);
    }
    return true;
}

Lines Ledger::with_hidden_paths(Lines lines) const {
    for (const auto& [number, weight] : Lines{lines}) {
        const auto device = number == every_disk ? std::nullopt : disks_.find(number);
        for (const auto& disk : device ? device->lower() : std::vector<Disk>{}) {
            if (disk.is_hidden()) {
                lines.try_emplace(disk.number(), weight);
            }
        }
    }
    return lines;
}

std::optional<Lines> Ledger::apply(const Cgroup& group, const Lines& imposed,
                                   const Lines& followed) {
    Lines own;
    const bool exists = change(group, [&](const Entry& entry) {
        own = entry.own;
        return with_hidden_paths(overlay(imposed, overlay(own, followed)));
    });
    return exists ? std::optional{own} : std::nullopt;
}

void Ledger::restore(const Cgroup& group) {
    change(group, [](Entry& entry) { return entry.own = chosen(entry.own); });
}

void Ledger::disown(const Cgroup& group, DeviceNumber disk) {
    change(group, [&](Entry& entry) {
        std::erase_if(entry.own,
                      [&](const auto& line) { return disk == every_disk || line.first == disk; });
        return entry.own;
    });
    // Even if no line changed, a new modification time makes a running daemon look again.
    const std::array<timespec, 2> times{{{0, UTIME_OMIT}, {0, UTIME_NOW}}};
    utimensat(AT_FDCWD, (group.folder() / wfq_file).c_str(), times.data(), 0);
}

void Ledger::forget(std::uint64_t group_id) {
    remove_file(folder_ / std::to_string(group_id));
}

void Ledger::forget_all_but(const std::set<std::uint64_t>& group_ids) {
    const auto lock = lock_file(lock_);
    for (const auto& path : list_folder(folder_)) {
        if (!group_ids.contains(parse_unsigned(path.filename().native()).value_or(0))) {
            remove_file(path);
        }
    }
}

}  // namespace wfq::weights
