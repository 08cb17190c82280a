// SPDX-License-Identifier: MIT
#include "spread/output_tree.hpp"

#include "spread/attributes.hpp"
#include "spread/folder.hpp"
#include "spread/names.hpp"
#include "spread/output_file.hpp"

#include <fmt/core.h>

#include <fcntl.h>
#include <unistd.h>

#include <climits>
#include <set>

namespace wfq::spread {
namespace {

std::string first_part(const std::string& path) {
    return path.substr(0, path.find('/'));
}

/// A second name for the file that a draft replaces, by which it can be put back.
std::filesystem::path backup_of(std::filesystem::path draft) {
    return draft += ".old";
}

void check_output(bool succeeded, const char* action, const std::filesystem::path& path) {
    if (const int code = errno; !succeeded) {
        throw SystemError(action + (" " + path.string()), code);
    }
}

}  // namespace

OutputTree::OutputTree(std::filesystem::path parent, std::vector<Entry> entries)
    : parent_(std::move(parent)),
      entries_(std::move(entries)),
      parent_fd_(open_file(parent_, O_RDONLY | O_DIRECTORY)) {
    plan();
    for (const auto& [top, draft] : drafts_) {
        refuse_obstacle(top);
    }
    try {
        make_folders();
    } catch (const Error&) {
        discard();
        throw;
    }
}

void OutputTree::plan() {
    const auto refusal = [&](const std::string& path, const char* why) {
        return Error(fmt::format("'{}' {}", path, why),
                     "get it by itself, to a path of your choice; nothing was written");
    };
    std::set<std::string_view> taken;
    for (const Entry& entry : entries_) {
        if (!is_plain_path(entry.name)) {
            throw refusal(entry.name, "is not a path inside the folder");
        }
        if (!taken.insert(entry.name).second) {
            throw refusal(entry.name, "would be written twice");
        }
        if (entry.kind == EntryKind::link && entry.size.count >= PATH_MAX) {
            throw refusal(entry.name, "is too long for a link");
        }
        if (entry.kind == EntryKind::folder) {
            folders_[entry.name] = entry.attributes;
        }
        for (const std::string& above : names_above(entry.name)) {
            folders_.try_emplace(above);
        }
        if (const std::string top = first_part(entry.name); !drafts_.contains(top)) {
            drafts_[top] = draft_path_in(parent_);
        }
    }
    for (const Entry& entry : entries_) {
        if (entry.kind != EntryKind::folder && folders_.contains(entry.name)) {
            throw refusal(entry.name, "is not a folder, but other names are stored below it");
        }
    }
}

void OutputTree::refuse_obstacle(const std::string& top) const {
    const std::filesystem::path path = parent_ / top;
    const auto old = std::filesystem::symlink_status(path);
    const bool can_be_replaced = folders_.contains(top)
                                     ? is_directory(old) && std::filesystem::is_empty(path)
                                     : is_regular_file(old) || is_symlink(old);
    if (exists(old) && !can_be_replaced) {
        throw Error(path.string() + " is in the way",
                    "move it, or get to another place; nothing was written");
    }
}

std::filesystem::path OutputTree::draft_of(const std::string& path) const {
    const std::string top = first_part(path);
    return drafts_.at(top).string() + path.substr(top.size());
}

void OutputTree::make_folders() const {
    for (const auto& [path, attributes] : folders_) {
        check_output(mkdir(draft_of(path).c_str(), attributes ? S_IRWXU : ACCESSPERMS) == 0,
                     "create", parent_ / path);
    }
}

void OutputTree::create_file(const Entry& entry) {
    const std::filesystem::path draft = draft_of(entry.name);
    file_ = FileDescriptor(open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                                entry.attributes ? S_IRUSR | S_IWUSR : DEFFILEMODE));
    check_output(static_cast<bool>(file_), "create", parent_ / entry.name);
}

void OutputTree::close_file(const Entry& entry) {
    const std::filesystem::path path = parent_ / entry.name;
    if (entry.attributes) {
        set_mode_and_times(file_.get(), *entry.attributes, path);
    }
    // NFS reports a full disk only now.
    check_output(close(file_.release()) == 0, "write", path);
}

void OutputTree::write(std::size_t entry, std::string_view bytes, bool is_last) {
    const Entry& written = entries_.at(entry);
    if (written.kind != EntryKind::file) {
        link_texts_[entry] += bytes;
        return;
    }
    if (!file_) {
        create_file(written);
    }
    try {
        write_all(file_.get(), bytes);
    } catch (const SystemError& error) {
        throw SystemError("write " + (parent_ / written.name).string(), error.code());
    }
    if (is_last) {
        close_file(written);
    }
}

/// Links come after all files and folders, so that nothing is ever written through one.
void OutputTree::make_links() const {
    for (const auto& [index, text] : link_texts_) {
        const Entry& entry = entries_[index];
        const std::filesystem::path draft = draft_of(entry.name);
        check_output(symlink(text.c_str(), draft.c_str()) == 0, "create", parent_ / entry.name);
        if (entry.attributes) {
            set_link_times(draft, *entry.attributes);
        }
    }
}

/// The innermost come first, since a folder's mode may shut us out of it.
void OutputTree::finish_folders() const {
    for (auto folder = folders_.rbegin(); folder != folders_.rend(); ++folder) {
        if (const auto& attributes = folder->second) {
            const FileDescriptor opened = open_file(draft_of(folder->first), O_RDONLY);
            set_mode_and_times(opened.get(), *attributes, parent_ / folder->first);
        }
    }
}

void OutputTree::rename_all() const {
    for (auto next = drafts_.begin(); next != drafts_.end(); ++next) {
        const std::filesystem::path path = parent_ / next->first;
        // This fails if there is no file to replace, or the file system has no hard links.
        std::ignore = link(path.c_str(), backup_of(next->second).c_str());
        if (rename(next->second.c_str(), path.c_str()) == 0) {
            continue;
        }
        const int code = errno;
        for (auto done = drafts_.begin(); done != next; ++done) {
            const std::filesystem::path undone = parent_ / done->first;
            rename(undone.c_str(), done->second.c_str());
            rename(backup_of(done->second).c_str(), undone.c_str());
        }
        throw SystemError("replace " + path.string(), code);
    }
}

void OutputTree::commit() {
    for (const Entry& entry : entries_) {
        if (entry.kind == EntryKind::file && entry.size.count == 0) {
            create_file(entry);
            close_file(entry);
        }
    }
    make_links();
    finish_folders();
    // One sync of the file system costs far less than one for each of many small files.
    check_output(syncfs(parent_fd_.get()) == 0, "sync", parent_);
    rename_all();
    Folder(parent_).sync();
    folders_.clear();
}

void OutputTree::discard() const noexcept {
    for (const auto& [path, attributes] : folders_) {
        chmod(draft_of(path).c_str(), S_IRWXU);
    }
    std::error_code ignored;
    for (const auto& [top, draft] : drafts_) {
        std::filesystem::remove_all(draft, ignored);
        std::filesystem::remove(backup_of(draft), ignored);
    }
}

}  // namespace wfq::spread
