// SPDX-License-Identifier: MIT
#include "ctl/control/watcher.hpp"

#include "ctl/control/log.hpp"
#include "ctl/weights/lines.hpp"

#include <sys/inotify.h>
#include <unistd.h>

#include <array>

namespace wfq::control {

Watcher::Watcher(Cgroup root)
    : root_(std::move(root)), inotify_(inotify_init1(IN_CLOEXEC | IN_NONBLOCK)) {
    if (!inotify_) {
        throw SystemError("watch the cgroups", errno, "raise fs.inotify.max_user_instances");
    }
}

void Watcher::add_subtree(const Cgroup& top, Changes& changes) {
    // Each folder is watched before it is listed, so that no new child slips between the two.
    std::vector<Cgroup> waiting{top};
    while (!waiting.empty()) {
        const auto group = std::move(waiting.back());
        waiting.pop_back();
        const auto id = group.id();
        if (!id) {
            continue;
        }
        if (!watches_.contains(group.path()) || watches_[group.path()].id != *id) {
            drop(group.path(), changes);
            const int descriptor = inotify_add_watch(
                fd(), group.folder().c_str(), IN_CREATE | IN_DELETE | IN_MODIFY | IN_ONLYDIR);
            if (descriptor >= 0) {
                by_descriptor_.insert_or_assign(descriptor, group);
            } else if (errno != ENOENT) {
                log(describe(SystemError("watch " + group.path(), errno,
                                         "raise fs.inotify.max_user_watches, then restart")));
            }
            watches_[group.path()] = {descriptor, *id};
            groups_.insert_or_assign(*id, group);
            changes.added.push_back(group);
        }
        changes.touched.insert(group.path());
        const auto children = group.children();
        waiting.insert(waiting.end(), children.begin(), children.end());
    }
}

void Watcher::drop(const std::string& path, Changes& changes) {
    if (const auto watch = watches_.extract(path)) {
        inotify_rm_watch(fd(), watch.mapped().descriptor);
        by_descriptor_.erase(watch.mapped().descriptor);
        groups_.erase(watch.mapped().id);
        changes.removed.push_back(watch.mapped().id);
    }
}

void Watcher::handle(int descriptor, std::uint32_t mask, std::string_view name, Changes& changes) {
    const auto found = by_descriptor_.find(descriptor);
    if (found == by_descriptor_.end()) {
        return;
    }
    const Cgroup& group = found->second;
    if ((mask & IN_ISDIR) != 0) {
        // By now the name may belong to a newer group, so the folder decides and not the event.
        const auto child = group.child(name);
        child.exists() ? add_subtree(child, changes) : drop(child.path(), changes);
        changes.touched.insert(child.path());
    } else if (name == "io.weight" || name == "io.bfq.weight" || name == "cpu.weight" ||
               name == weights::wfq_file) {
        changes.touched.insert(group.path());
    } else if (name == "cgroup.subtree_control") {
        for (const auto& child : group.children()) {
            changes.touched.insert(child.path());
        }
    }
}

Watcher::Changes Watcher::take() {
    Changes changes;
    alignas(inotify_event) std::array<char, 65536> buffer;
    const ssize_t size = read(fd(), buffer.data(), buffer.size());
    bool overflowed = false;
    for (ssize_t offset = 0; offset < size;) {
        const auto* event = reinterpret_cast<const inotify_event*>(buffer.data() + offset);
        overflowed = overflowed || (event->mask & IN_Q_OVERFLOW) != 0;
        if (event->len > 0) {
            handle(event->wd, event->mask, event->name, changes);
        }
        offset += static_cast<ssize_t>(sizeof *event + event->len);
    }
    if (overflowed) {
        synchronise(changes);
    }
    return changes;
}

void Watcher::synchronise(Changes& changes) {
    for (const auto& [path, watch] : std::map{watches_}) {
        if (root_.child(path).id() != watch.id) {
            drop(path, changes);
        }
    }
    add_subtree(root_, changes);
}

Watcher::Changes Watcher::rescan() {
    Changes changes;
    synchronise(changes);
    return changes;
}

std::vector<std::uint64_t> Watcher::ids_below(const Cgroup& group) const {
    std::vector<std::uint64_t> ids;
    for (auto watch = watches_.lower_bound(group.path());
         watch != watches_.end() && watch->first.starts_with(group.path()); ++watch) {
        if (watch->first == group.path() || watch->first[group.path().size()] == '/') {
            ids.push_back(watch->second.id);
        }
    }
    return ids;
}

}  // namespace wfq::control
