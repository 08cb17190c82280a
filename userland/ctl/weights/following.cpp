// SPDX-License-Identifier: MIT
#include "ctl/weights/following.hpp"

#include "ctl/weights/containers.hpp"
#include "ctl/weights/unit_names.hpp"
#include "system/file.hpp"
#include "system/text.hpp"

namespace wfq::weights {
namespace {

/// From version 1.18, crun also gives systemd an IOWeight=, at this many steps for each one of
/// the container's above 100.
constexpr std::uint32_t crun_steps = 11;

Weight as_crun_tells_systemd(Weight weight) {
    return weight <= Weight{}
               ? weight
               : Weight::nearest(Weight::usual + crun_steps * (weight.value() - Weight::usual));
}

Weight as_crun_was_told(Weight written) {
    return written <= Weight{}
               ? written
               : Weight{Weight::usual + (written.value() - Weight::usual) / crun_steps};
}

Lines chosen_in(const Cgroup& group, const std::string& file) {
    return chosen(read_lines(group, file).value_or(Lines{}));
}

/// systemd 249 writes 10 to the io.bfq.weight of each unit that has no weight, its own included.
Lines chosen_for_bfq(const Machine& machine, const Cgroup& group) {
    const Weight unset{10};
    auto lines = chosen_in(group, "io.bfq.weight");
    if (line_for(lines, every_disk) == unset && unit_of(group.name()) &&
        weight_on(chosen_in(machine.cgroups().child("init.scope"), "io.bfq.weight"), every_disk) ==
            unset) {
        lines.erase(every_disk);
    }
    return lines;
}

/// Whether a file of a transient unit, such as a container's scope, sets this IOWeight=.
bool unit_file_sets(const Machine& machine, const std::string& file, Weight weight) {
    const auto path = machine.at("run/systemd/transient") / file;
    const auto text = is_present(path) ? read_file_if_present(path).value_or("") : "";
    return text.find("\nIOWeight=" + to_string(weight) + "\n") != std::string::npos;
}

/// The weight that a container was given, from the defaults that its group's two files hold.
std::optional<Weight> container_weight(const Machine& machine, const Cgroup& group,
                                       const std::string& id, Weight io,
                                       std::optional<Weight> bfq) {
    // `systemctl set-property` writes a drop-in; a runtime's properties are in the unit itself.
    if (unit_file_sets(machine, group.name() + ".d/50-IOWeight.conf", io)) {
        return io;
    }
    if (io == Weight{}) {
        // systemd knows nothing of what runc wrote, and resets both files at a reload.
        return bfq || !unit_of(group.name()) ? bfq : recorded_weight(machine, id);
    }
    if (unit_file_sets(machine, group.name(), io)) {
        return as_crun_was_told(io);
    }
    const auto meant = unstretched(io);
    return meant ? bfq.value_or(*meant) : io;
}

Lines asked_of(const Machine& machine, const Cgroup& group) {
    auto io = chosen_in(group, "io.weight");
    const auto bfq = chosen_for_bfq(machine, group);
    if (const auto id = container_id(machine, group)) {
        const auto written = weight_on(io, every_disk);
        const auto weight =
            container_weight(machine, group, *id, written, line_for(bfq, every_disk));
        // A default of io.weight's would hide the lines that io.bfq.weight has for disks.
        if (written == Weight{} || weight != written) {
            io.insert(bfq.upper_bound(every_disk), bfq.end());
        }
        io[every_disk] = weight.value_or(Weight{});
        return chosen(io);
    }
    return overlay(io, bfq);
}

}  // namespace

Lines followed_lines(const Machine& machine, const Cgroup& group) {
    auto own = asked_of(machine, group);
    const auto child = group.child("container");
    if (!speaks_for_parent(child) || !child.exists()) {
        return own;
    }
    const auto inner = asked_of(machine, child);
    if (const auto weight = line_for(inner, every_disk);
        weight && line_for(own, every_disk) == as_crun_tells_systemd(*weight)) {
        own.erase(every_disk);
    }
    return overlay(own, inner);
}

}  // namespace wfq::weights
