// SPDX-License-Identifier: MIT
#include "spread/folder.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <memory>

namespace wfq::spread {
namespace {

constexpr const char* draft_suffix = ".part";

}  // namespace

std::size_t read_up_to(int fd, std::span<char> room, const std::string& name) {
    std::size_t filled = 0;
    while (filled < room.size()) {
        const ssize_t count = ::read(fd, room.data() + filled, room.size() - filled);
        if (count == 0) {
            break;
        }
        if (count > 0) {
            filled += count;
        } else if (const int code = errno; code != EINTR) {
            throw SystemError("read " + name, code);
        }
    }
    return filled;
}

bool make_one_folder(const std::filesystem::path& path) {
    if (mkdir(path.c_str(), ACCESSPERMS) == 0) {
        Folder(path / "..").sync();
        return true;
    }
    if (const int code = errno; code != EEXIST) {
        throw SystemError("create " + path.string(), code,
                          code == ENOENT ? "mount or create the directory above it" : "");
    }
    return false;
}

std::filesystem::path resolved(const std::filesystem::path& path) {
    if (path.empty()) {
        throw Error("a path cannot be empty");
    }
    const std::filesystem::path absolute = std::filesystem::absolute(path);
    std::error_code unreachable;
    std::filesystem::path found = std::filesystem::weakly_canonical(absolute, unreachable);
    if (unreachable) {
        found = absolute.lexically_normal();
    }
    return found.has_filename() ? found : found.parent_path();
}

Folder::Folder(const std::filesystem::path& path)
    : Folder(open_file(path, O_RDONLY | O_DIRECTORY), path) {}

Folder::Folder(FileDescriptor fd, std::filesystem::path path)
    : fd_(std::move(fd)), path_(std::move(path)) {}

void Folder::fail(const char* action, const std::string& name) const {
    const int code = errno;
    throw SystemError(action + (" " + (path_ / name).string()), code);
}

FileDescriptor Folder::open(const std::string& name, int flags) const {
    // O_NONBLOCK does nothing to a file, but keeps a FIFO in its place from hanging us.
    FileDescriptor file{
        openat(fd_.get(), name.c_str(), flags | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK, 0666)};
    if (!file) {
        fail("open", name);
    }
    return file;
}

Folder Folder::child(const std::string& name) const {
    return {open(name, O_RDONLY | O_DIRECTORY), path_ / name};
}

std::optional<Folder> Folder::child_if_present(const std::string& name) const {
    try {
        return child(name);
    } catch (const SystemError& error) {
        if (error.code() != ENOENT) {
            throw;
        }
        return std::nullopt;
    }
}

Folder Folder::make_child(const std::string& name, mode_t mode) const {
    if (mkdirat(fd_.get(), name.c_str(), mode) != 0 && errno != EEXIST) {
        fail("create", name);
    }
    // Even if it was there: whoever made it may not have got this far.
    sync();
    return child(name);
}

void Folder::write_content(const std::string& name, std::string_view content) const {
    const FileDescriptor file = open(name, O_WRONLY | O_CREAT | O_TRUNC);
    try {
        write_all(file.get(), content);
        if (fsync(file.get()) != 0) {
            fail("sync", name);
        }
    } catch (const SystemError& error) {
        unlinkat(fd_.get(), name.c_str(), 0);
        throw SystemError("write " + (path_ / name).string(), error.code());
    }
    // A checkpoint should not push the job's own data out of memory.
    posix_fadvise(file.get(), 0, 0, POSIX_FADV_DONTNEED);
}

void Folder::write(const std::string& name, std::string_view content) const {
    write_content(name, content);
    sync();
}

void Folder::replace(const std::string& name, std::string_view content) const {
    write_content(name + draft_suffix, content);
    rename(name + draft_suffix, name);
}

void Folder::remove_replaced(const std::string& name) const {
    remove(name + draft_suffix);
    remove(name);
}

std::string Folder::read_whole(const std::string& name, std::size_t limit) const {
    return read_all(open(name, O_RDONLY).get(), path_ / name, limit);
}

std::size_t Folder::read(const std::string& name, std::span<char> room) const {
    const FileDescriptor file = open(name, O_RDONLY);
    const std::size_t count = read_up_to(file.get(), room, path_ / name);
    posix_fadvise(file.get(), 0, 0, POSIX_FADV_DONTNEED);
    return count;
}

void Folder::rename(const std::string& from, const std::string& to) const {
    if (renameat(fd_.get(), from.c_str(), fd_.get(), to.c_str()) != 0) {
        fail("rename", from);
    }
    sync();
}

bool Folder::remove(const std::string& name, int flags) const {
    const bool removed = unlinkat(fd_.get(), name.c_str(), flags) == 0;
    if (!removed && errno != ENOENT) {
        fail("remove", name);
    }
    return removed;
}

void Folder::for_each_name(const std::function<void(const std::string&)>& visit) const {
    FileDescriptor fresh = open(".", O_RDONLY | O_DIRECTORY);
    const std::unique_ptr<DIR, int (*)(DIR*)> listing(fdopendir(fresh.get()), closedir);
    if (!listing) {
        fail("list", "");
    }
    fresh.release();
    errno = 0;
    while (const dirent* entry = readdir(listing.get())) {
        if (entry->d_name[0] != '.') {
            visit(entry->d_name);
        }
        errno = 0;
    }
    if (errno != 0) {
        fail("list", "");
    }
}

void Folder::sync() const {
    // EINVAL comes from file systems that change directories synchronously anyway.
    if (fsync(fd_.get()) != 0 && errno != EINVAL) {
        fail("sync", "");
    }
}

}  // namespace wfq::spread
