// SPDX-License-Identifier: MIT
#pragma once

#include "system/file.hpp"

#include <functional>
#include <span>

namespace wfq::spread {

/// An open directory. Working from the descriptor means that a file system which is unmounted
/// mid-way is never mistaken for the empty mount point beneath it. Links are not followed.
class Folder {
public:
    explicit Folder(const std::filesystem::path& path);

    [[nodiscard]] Folder child(const std::string& name) const;
    [[nodiscard]] std::optional<Folder> child_if_present(const std::string& name) const;
    /// The child, durably created if need be.
    [[nodiscard]] Folder make_child(const std::string& name, mode_t mode = 0777) const;

    /// The file and its name are on the disk when this returns. A file cut short is removed.
    void write(const std::string& name, std::string_view content) const;
    /// As write(), but a failure or a crash leaves the old content.
    void replace(const std::string& name, std::string_view content) const;
    /// Removes the file, and what an interrupted replace() left of it.
    void remove_replaced(const std::string& name) const;
    [[nodiscard]] std::string read_whole(const std::string& name, std::size_t limit) const;
    /// Fills `room` from the start of the file, and returns how much there was.
    [[nodiscard]] std::size_t read(const std::string& name, std::span<char> room) const;
    void rename(const std::string& from, const std::string& to) const;
    /// Returns whether the file, or with AT_REMOVEDIR the empty folder, was there.
    bool remove(const std::string& name, int flags = 0) const;
    void for_each_name(const std::function<void(const std::string&)>& visit) const;
    void sync() const;

private:
    Folder(FileDescriptor fd, std::filesystem::path path);
    [[nodiscard]] FileDescriptor open(const std::string& name, int flags) const;
    void write_content(const std::string& name, std::string_view content) const;
    [[noreturn]] void fail(const char* action, const std::string& name) const;

    FileDescriptor fd_;
    std::filesystem::path path_;
};

/// Makes it durably, and returns false if it was there. Its parents are not made: that one is
/// missing often means a disk that is not mounted.
bool make_one_folder(const std::filesystem::path& path);

/// The absolute path, without a final slash, and without links as far as it can be followed.
std::filesystem::path resolved(const std::filesystem::path& path);

/// Reads until `room` is full or the input, which errors call `name`, ends.
std::size_t read_up_to(int fd, std::span<char> room, const std::string& name);

}  // namespace wfq::spread
