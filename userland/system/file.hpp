// SPDX-License-Identifier: MIT
#pragma once

#include "system/error.hpp"

#include <sys/types.h>

#include <cerrno>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace wfq {

/// A failed system call: "cannot <action>: <reason>". Lack of privilege gets its fix by itself.
class SystemError : public Error {
public:
    explicit SystemError(const std::string& action, int code = errno, const std::string& fix = {});

    [[nodiscard]] int code() const { return code_; }

    /// The file, or the cgroup or disk that held it, is not there (any more).
    [[nodiscard]] bool is_missing() const { return code_ == ENOENT || code_ == ENODEV; }

private:
    int code_;
};

class FileDescriptor {
public:
    FileDescriptor() = default;
    explicit FileDescriptor(int fd) : fd_(fd) {}
    FileDescriptor(FileDescriptor&& other) noexcept : fd_(other.release()) {}
    FileDescriptor& operator=(FileDescriptor&& other) noexcept {
        reset(other.release());
        return *this;
    }
    ~FileDescriptor() { reset(); }

    [[nodiscard]] int get() const { return fd_; }
    explicit operator bool() const { return fd_ >= 0; }
    int release() noexcept { return std::exchange(fd_, -1); }
    void reset(int fd = -1) noexcept;

private:
    int fd_ = -1;
};

inline constexpr std::size_t default_file_limit = std::size_t{1} << 20U;

/// open(2) with O_CLOEXEC.
FileDescriptor open_file(const std::filesystem::path& path, int flags, mode_t mode = 0644);

/// Up to the end of `fd`, which errors call `name`; more than `limit` bytes are refused.
std::string read_all(int fd, const std::string& name, std::size_t limit);

/// The whole file; one longer than `limit` bytes is refused.
std::string read_file(const std::filesystem::path& path, std::size_t limit = default_file_limit);
std::optional<std::string> read_file_if_present(const std::filesystem::path& path,
                                                std::size_t limit = default_file_limit);

/// A sysfs or cgroup file, without the white space around it.
std::string read_attribute(const std::filesystem::path& path);
std::optional<std::string> read_attribute_if_present(const std::filesystem::path& path);

/// One write(2) to a file that must exist, as sysfs and cgroup files need.
void write_attribute(const std::filesystem::path& path, std::string_view value);

void write_all(int fd, std::string_view data);

/// Creates or replaces `path`; readers, and a crash, see either the old content or the new.
void replace_file(const std::filesystem::path& path, std::string_view content, mode_t mode = 0644);

bool is_present(const std::filesystem::path& path);

/// The entries of a folder, sorted; none if it is missing.
std::vector<std::filesystem::path> list_folder(const std::filesystem::path& folder);

/// A missing file is no error.
void remove_file(const std::filesystem::path& path);

/// Tells a file from an earlier one of the same name. None if it is missing.
std::optional<std::uint64_t> inode_of(const std::filesystem::path& path);

/// Like mkdir -p.
void make_folder(const std::filesystem::path& path);

/// An exclusive lock on `path`, which is created; it ends with the descriptor. The descriptor is
/// empty if another process holds the lock.
FileDescriptor try_lock_file(const std::filesystem::path& path);
/// The same, but waits its turn.
FileDescriptor lock_file(const std::filesystem::path& path);

}  // namespace wfq
