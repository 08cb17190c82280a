// SPDX-License-Identifier: MIT
#include "spread/input.hpp"

#include "spread/attributes.hpp"
#include "spread/folder.hpp"
#include "spread/names.hpp"
#include "spread/records.hpp"

#include <fmt/core.h>

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

namespace wfq::spread {
namespace {

std::optional<Bytes> size_if_regular(const struct stat& status) {
    return S_ISREG(status.st_mode)
               ? std::optional(Bytes{static_cast<std::uint64_t>(status.st_size)})
               : std::nullopt;
}

/// Unlike list_folder(), this does not take a folder that has vanished for an empty one.
std::vector<std::filesystem::path> children_of(const std::filesystem::path& folder) {
    std::vector<std::filesystem::path> children;
    std::error_code error;
    for (std::filesystem::directory_iterator at(folder, error), end; at != end;
         at.increment(error)) {
        children.push_back(at->path());
    }
    if (error) {
        throw SystemError("list " + folder.string(), error.value());
    }
    std::ranges::sort(children, {}, &std::filesystem::path::native);
    return children;
}

}  // namespace

void Input::add(Entry entry, Source source, std::optional<Bytes> size) {
    if (entry.name.empty() || entry.name.size() > max_name_bytes) {
        throw Error(fmt::format("a name has 1 to {} bytes, and '{}' has {}", max_name_bytes,
                                entry.name, entry.name.size()));
    }
    if (!names_.insert(entry.name).second) {
        throw Error(fmt::format("two of the inputs would be stored as '{}'", entry.name),
                    "put the folder that holds them, or put each with its own --as");
    }
    manifest_bytes_ += entry.name.size() + max_entry_overhead;
    if (manifest_bytes_ + max_name_bytes > max_record_bytes) {
        throw Error(fmt::format("{} files are too many for one put", entries_.size()),
                    "put them in several parts, or as one archive");
    }
    expected_ = expected_ && size ? std::optional(*expected_ + *size) : std::nullopt;
    entries_.push_back(std::move(entry));
    sources_.push_back(std::move(source));
}

void Input::add_stream(const std::string& name, int fd) {
    struct stat status {};
    if (fstat(fd, &status) != 0) {
        throw SystemError("read the input");
    }
    add({name}, {.path = "the input", .fd = fd, .start = lseek(fd, 0, SEEK_CUR)},
        size_if_regular(status));
}

void Input::add_path(const std::string& name, const std::filesystem::path& path) {
    add_found(name, path, true);
}

void Input::add_found(const std::string& name, const std::filesystem::path& path, bool is_given) {
    struct stat status {};
    if (fstatat(AT_FDCWD, path.c_str(), &status, is_given ? 0 : AT_SYMLINK_NOFOLLOW) != 0) {
        const int code = errno;
        throw SystemError("open " + path.string(), code);
    }
    Entry entry{.name = name, .attributes = attributes_of(status)};
    if (S_ISDIR(status.st_mode)) {
        const std::string folder = without_final_slashes(name);
        entry.name = folder;
        entry.kind = EntryKind::folder;
        add(entry, {}, Bytes{});
        for (const std::filesystem::path& child : children_of(path)) {
            add_found(folder + '/' + child.filename().string(), child, false);
        }
    } else if (S_ISLNK(status.st_mode)) {
        entry.kind = EntryKind::link;
        const std::string text = std::filesystem::read_symlink(path);
        add(entry, {.link_text = text}, Bytes{text.size()});
    } else if (S_ISREG(status.st_mode)) {
        // By the time that it is opened, a link or a FIFO may have taken its place.
        add(entry, {path, O_NONBLOCK | (is_given ? 0 : O_NOFOLLOW)}, size_if_regular(status));
    } else if (is_given) {
        add({name}, {path}, std::nullopt);
    } else {
        throw Error(path.string() + " is not a file, a folder or a symbolic link",
                    "move it out of the folder; nothing was stored");
    }
}

void Input::begin_entry() {
    Entry& entry = entries_[current_];
    const Source& source = sources_[current_];
    entry.offset = position_;
    has_begun_ = true;
    if (entry.kind != EntryKind::file || source.fd >= 0) {
        return;
    }
    opened_ = open_file(source.path, O_RDONLY | source.open_flags);
    if (entry.attributes) {
        struct stat status {};
        if (fstat(opened_.get(), &status) != 0 || !S_ISREG(status.st_mode)) {
            throw Error(source.path.string() + " has stopped being a file", "nothing was stored");
        }
        entry.attributes = attributes_of(status);
    }
}

std::size_t Input::read(std::span<char> room) {
    std::size_t filled = 0;
    while (filled < room.size() && current_ < entries_.size()) {
        if (!has_begun_) {
            begin_entry();
        }
        Entry& entry = entries_[current_];
        const Source& source = sources_[current_];
        const std::span<char> rest = room.subspan(filled);
        const std::size_t count =
            entry.kind == EntryKind::file
                ? read_up_to(opened_ ? opened_.get() : source.fd, rest, source.path)
                : source.link_text.copy(rest.data(), rest.size(), entry.size.count);
        entry.size += Bytes{count};
        position_ += Bytes{count};
        filled += count;
        if (count < rest.size()) {
            opened_.reset();
            has_begun_ = false;
            ++current_;
        }
    }
    return filled;
}

bool Input::read_again_from(std::size_t index, std::uint64_t skipped, std::span<char> room) const {
    const Source& source = sources_[index];
    if (entries_[index].kind != EntryKind::file) {
        return source.link_text.copy(room.data(), room.size(), skipped) == room.size();
    }
    const FileDescriptor reopened{
        source.fd >= 0
            ? -1
            : open(source.path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | source.open_flags)};
    return source.start >= 0 && pread(reopened ? reopened.get() : source.fd, room.data(),
                                      room.size(), source.start + skipped) == std::ssize(room);
}

bool Input::read_again(Bytes offset, std::span<char> room) const {
    const auto end_of = [](const Entry& entry) { return entry.offset + entry.size; };
    for (auto entry = std::ranges::upper_bound(entries_, offset, {}, end_of);
         entry != entries_.end() && !room.empty(); ++entry) {
        const std::size_t count = std::min((end_of(*entry) - offset).count, room.size());
        if (!read_again_from(entry - entries_.begin(), (offset - entry->offset).count,
                             room.first(count))) {
            return false;
        }
        offset += Bytes{count};
        room = room.subspan(count);
    }
    return room.empty();
}

}  // namespace wfq::spread
