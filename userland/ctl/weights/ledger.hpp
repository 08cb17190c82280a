// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/weights/lines.hpp"
#include "system/machine.hpp"

#include <functional>
#include <set>

namespace wfq::weights {

/// What the daemon knows about one io.wfq.weight file.
struct Entry {
    /// The file's inode. Toggling the controller or reloading the module makes a new file.
    std::uint64_t file = 0;
    /// What users wrote, which is what comes back in the end.
    Lines own = {};
    /// What the daemon left in the file. Any difference from it is a user's doing.
    Lines left = {{every_disk, Weight{}}};
    /// While a change is under way, what is being replaced: a crash may leave a mix of the two.
    Lines replacing = {};

    /// Takes whatever users changed in the file into `own`.
    void notice(const Lines& current);
    bool operator==(const Entry&) const = default;
};

std::string to_string(const Entry& entry);
/// None if the text is not an entry of this version.
std::optional<Entry> parse_entry(std::string_view text);

/// Changes weights on users' behalf in a way that can be undone, even after a crash. It keeps a
/// file for each changed group, written before the change.
class Ledger {
public:
    using Write = std::function<void(const Cgroup&, DeviceNumber, std::optional<Weight>)>;

    /// Tests replace `write`, since a plain file does not merge lines as the kernel does.
    explicit Ledger(const Machine& machine, Write write = write_line);

    /// Gives the group `imposed`, then its user's own lines, then `followed`. Returns the user's
    /// own lines; none if the group has no io.wfq.weight.
    std::optional<Lines> apply(const Cgroup& group, const Lines& imposed,
                               const Lines& followed = {});
    /// Leaves only the user's own lines.
    void restore(const Cgroup& group);
    /// Drops the user's own line for a disk or, with `every_disk`, all of them.
    void disown(const Cgroup& group, DeviceNumber disk);

    /// Deletes the entry of a group that is gone, or of all groups but some.
    void forget(std::uint64_t group_id);
    void forget_all_but(const std::set<std::uint64_t>& group_ids);

private:
    /// A line for a multipath NVMe namespace is meant for its paths, which have the queues.
    [[nodiscard]] Lines with_hidden_paths(Lines lines) const;
    /// Whether the weight file and the disk still exist; either may go at any moment.
    [[nodiscard]] bool are_present(const Cgroup& group, DeviceNumber disk) const;
    /// Brings the file to what `decide` returns for its entry.
    bool change(const Cgroup& group, const std::function<Lines(Entry&)>& decide);

    std::filesystem::path folder_;
    /// Guards the entries, and their weight files, between the daemon and `wfqctl weight`.
    std::filesystem::path lock_;
    Disks disks_;
    Write write_;
};

}  // namespace wfq::weights
