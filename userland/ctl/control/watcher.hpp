// SPDX-License-Identifier: MIT
#pragma once

#include "system/cgroup.hpp"
#include "system/file.hpp"

#include <map>
#include <set>

namespace wfq::control {

/// Keeps track of the cgroup tree by inotify, with one watch on each group's folder.
class Watcher {
public:
    struct Changes {
        std::vector<Cgroup> added;
        std::vector<std::uint64_t> removed;
        /// The paths of groups whose weight files are new, were written or have gone.
        std::set<std::string> touched;
    };

    explicit Watcher(Cgroup root);

    /// Readable when take() has something to say.
    [[nodiscard]] int fd() const { return inotify_.get(); }
    Changes take();
    /// Reads the whole tree, and counts every group as touched.
    Changes rescan();

    /// The ids of a group, other than the root, and of its descendants.
    [[nodiscard]] std::vector<std::uint64_t> ids_below(const Cgroup& group) const;
    [[nodiscard]] const std::map<std::uint64_t, Cgroup>& groups() const { return groups_; }

private:
    struct Watch {
        int descriptor = -1;
        std::uint64_t id = 0;
    };

    void synchronise(Changes& changes);
    void add_subtree(const Cgroup& top, Changes& changes);
    void drop(const std::string& path, Changes& changes);
    void handle(int descriptor, std::uint32_t mask, std::string_view name, Changes& changes);

    Cgroup root_;
    FileDescriptor inotify_;
    std::map<std::string, Watch> watches_;
    std::map<int, Cgroup> by_descriptor_;
    std::map<std::uint64_t, Cgroup> groups_;
};

}  // namespace wfq::control
