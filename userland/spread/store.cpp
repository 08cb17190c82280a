// SPDX-License-Identifier: MIT
#include "spread/store.hpp"

#include "system/text.hpp"

#include <fmt/format.h>

#include <future>

namespace wfq::spread {
namespace {

FileDescriptor share_catalog(const std::filesystem::path& store) {
    if (!std::filesystem::exists(Catalog::file_in(store))) {
        throw Error(fmt::format("there is no store at {}", store.string()),
                    fmt::format("make one with `wfqctl spread init {0} TARGET...`, or recover a "
                                "lost one with `wfqctl spread rebuild {0} TARGET...`",
                                shell_word(store.string())));
    }
    return Locks(store).share(catalog_guard);
}

}  // namespace

std::string joined(const Problems& problems) {
    return fmt::format("{}", fmt::join(problems, "; "));
}

Store::Store(const std::filesystem::path& path)
    : path_(path),
      locks_(path),
      catalog_lock_(share_catalog(path)),
      catalog_(Catalog::file_in(path)) {
    for (TargetNumber number = 0; number < geometry().targets; ++number) {
        targets_.emplace_back(catalog_.targets()[number], Marker{geometry(), number});
    }
}

std::vector<Listed> Store::list(const std::filesystem::path& path) {
    const FileDescriptor lock = share_catalog(path);
    return Catalog(Catalog::file_in(path)).list();
}

Problems Store::offline_targets() const {
    Problems problems;
    for (const Target& target : targets_) {
        if (!target.is_online()) {
            problems.push_back(target.label() + ": " + target.why_offline());
        }
    }
    return problems;
}

Error Store::no_such_file(const std::string& name) const {
    return Error(fmt::format("no file named '{}' is stored", name),
                 "list the names with: wfqctl spread ls " + shell_word(path_.string()));
}

std::optional<HeldFile> Store::hold_if_present(const std::string& name) const {
    while (const auto file = catalog_.find(name)) {
        FileDescriptor lock = locks_.share(file->id);
        // It may have been replaced and swept before the lock was ours.
        if (catalog_.find(name) == file) {
            return HeldFile{*file, std::move(lock)};
        }
    }
    return std::nullopt;
}

HeldFile Store::hold(const std::string& name) const {
    auto held = hold_if_present(name);
    if (!held) {
        throw no_such_file(name);
    }
    return std::move(*held);
}

void Store::read(const Object& object, std::span<char> content) const {
    std::string problem;
    // Objects only ever move home, and arrive before they leave, so this order cannot miss one.
    for (const TargetNumber place : {object.target, geometry().home(object.file, object.number)}) {
        try {
            targets_[place].read(object, content);
            return;
        } catch (const Error& error) {
            if (problem.empty()) {
                problem = targets_[place].label() + ": " + error.what();
            }
        }
    }
    throw Error(problem);
}

Problems Store::on_each_target(const std::function<void(const Target&)>& work) const {
    std::vector<std::future<void>> running;
    running.reserve(targets_.size());
    for (const Target& target : targets_) {
        running.push_back(std::async(std::launch::async, work, std::cref(target)));
    }
    Problems problems;
    for (const Target& target : targets_) {
        try {
            running[target.number()].get();
        } catch (const Error& error) {
            problems.push_back(target.label() + ": " + error.what());
        }
    }
    return problems;
}

Problems Store::remove(const std::vector<std::string>& names) {
    if (const Problems offline = offline_targets(); offline.size() == targets_.size()) {
        throw Error("no target can be reached: " + joined(offline), "mount the targets");
    }
    catalog_.transact([&] {
        for (const std::string& name : std::set(names.begin(), names.end())) {
            const auto file = catalog_.find(name);
            if (!file) {
                throw no_such_file(name);
            }
            catalog_.set_state(file->id, FileState::removed);
        }
    });
    return sweep();
}

Problems Store::sweep() {
    const FileDescriptor lock = locks_.own(sweep_guard);
    for (const FileId file : catalog_.files_in(FileState::writing)) {
        const FileDescriptor abandoned = locks_.try_own(file);
        if (abandoned && catalog_.state_of(file) == FileState::writing) {
            catalog_.transact([&] { catalog_.set_state(file, FileState::removed); });
        }
    }
    std::vector<FileId> files = catalog_.files_in(FileState::removed);
    if (offline_targets().empty()) {
        const auto awaiting = catalog_.files_in(FileState::awaiting_targets);
        files.insert(files.end(), awaiting.begin(), awaiting.end());
    }
    Problems first;
    for (const FileId file : files) {
        if (Problems problems = sweep(file); first.empty()) {
            first = std::move(problems);
        }
    }
    return first;
}

Problems Store::sweep(FileId file) {
    // No object goes while a rebuild could still take the file for a stored one.
    Problems problems = on_each_target([&](const Target& target) { target.remove_manifest(file); });
    if (!problems.empty()) {
        const auto bury = [&](const Target& target) { target.write_tombstone(file); };
        if (on_each_target(bury).size() == targets_.size()) {
            return problems;
        }
    }
    const FileDescriptor unread = locks_.try_own(file);
    if (!unread) {
        return problems;
    }
    const bool manifests_gone = problems.empty();
    Problems kept = on_each_target([&](const Target& target) {
        target.remove_objects(file);
        if (manifests_gone) {
            target.remove_tombstone(file);
        }
    });
    catalog_.transact([&] {
        if (manifests_gone && kept.empty()) {
            catalog_.forget(file);
        } else {
            catalog_.set_state(file, FileState::awaiting_targets);
        }
    });
    return manifests_gone ? kept : problems;
}

}  // namespace wfq::spread
