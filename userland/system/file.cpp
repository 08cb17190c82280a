// SPDX-License-Identifier: MIT
#include "system/file.hpp"

#include "system/text.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <system_error>

namespace wfq {
namespace {

std::string fix_for(int code, const std::string& given) {
    if (given.empty() && (code == EACCES || code == EPERM) && geteuid() != 0) {
        return "run it as root, for example with sudo";
    }
    return given;
}

}  // namespace

SystemError::SystemError(const std::string& action, int code, const std::string& fix)
    : Error(fmt::format("cannot {}: {}", action, std::generic_category().message(code)),
            fix_for(code, fix)),
      code_(code) {}

void FileDescriptor::reset(int fd) noexcept {
    if (fd_ >= 0) {
        close(fd_);
    }
    fd_ = fd;
}

FileDescriptor open_file(const std::filesystem::path& path, int flags, mode_t mode) {
    FileDescriptor file{open(path.c_str(), flags | O_CLOEXEC, mode)};
    if (!file) {
        throw SystemError("open " + path.string());
    }
    return file;
}

std::string read_all(int fd, const std::string& name, std::size_t limit) {
    std::string content;
    std::array<char, 16384> buffer;
    for (;;) {
        const ssize_t count = read(fd, buffer.data(), buffer.size());
        if (count == 0) {
            return content;
        }
        if (count < 0 && errno != EINTR) {
            throw SystemError("read " + name);
        }
        content.append(buffer.data(), count < 0 ? 0 : count);
        if (content.size() > limit) {
            throw Error(fmt::format("{} is over the limit of {} bytes", name, limit),
                        "check that it is the right file");
        }
    }
}

std::string read_file(const std::filesystem::path& path, std::size_t limit) {
    return read_all(open_file(path, O_RDONLY).get(), path.string(), limit);
}

std::optional<std::string> read_file_if_present(const std::filesystem::path& path,
                                                std::size_t limit) {
    // Absence is common, and an exception costs more than asking.
    if (access(path.c_str(), F_OK) != 0 && errno == ENOENT) {
        return std::nullopt;
    }
    try {
        return read_file(path, limit);
    } catch (const SystemError& error) {
        if (error.is_missing()) {
            return std::nullopt;
        }
        throw;
    }
}

std::string read_attribute(const std::filesystem::path& path) {
    return std::string{trim(read_file(path))};
}

std::optional<std::string> read_attribute_if_present(const std::filesystem::path& path) {
    const auto content = read_file_if_present(path);
    return content ? std::optional{std::string{trim(*content)}} : std::nullopt;
}

void write_attribute(const std::filesystem::path& path, std::string_view value) {
    const auto file = open_file(path, O_WRONLY | O_TRUNC);
    if (write(file.get(), value.data(), value.size()) < 0) {
        const int code = errno;
        throw SystemError(fmt::format("write \"{}\" to {}", value, path.string()), code);
    }
}

void write_all(int fd, std::string_view data) {
    while (!data.empty()) {
        const ssize_t count = write(fd, data.data(), data.size());
        if (count < 0 && errno != EINTR) {
            throw SystemError("write");
        }
        data.remove_prefix(count < 0 ? 0 : count);
    }
}

void replace_file(const std::filesystem::path& path, std::string_view content, mode_t mode) {
    std::string temporary = path.string() + ".XXXXXX";
    const FileDescriptor file{mkostemp(temporary.data(), O_CLOEXEC)};
    if (!file) {
        throw SystemError("create " + path.string());
    }
    try {
        write_all(file.get(), content);
        if (fchmod(file.get(), mode) != 0 || fsync(file.get()) != 0 ||
            rename(temporary.c_str(), path.c_str()) != 0) {
            throw SystemError("write");
        }
    } catch (const SystemError& error) {
        unlink(temporary.c_str());
        throw SystemError("write " + path.string(), error.code());
    }
}

bool is_present(const std::filesystem::path& path) {
    return access(path.c_str(), F_OK) == 0;
}

std::vector<std::filesystem::path> list_folder(const std::filesystem::path& folder) {
    std::vector<std::filesystem::path> entries;
    std::error_code error;
    for (std::filesystem::directory_iterator entry{folder, error}, end; entry != end;
         entry.increment(error)) {
        entries.push_back(entry->path());
    }
    std::sort(entries.begin(), entries.end());
    return entries;
}

void remove_file(const std::filesystem::path& path) {
    if (unlink(path.c_str()) != 0 && errno != ENOENT) {
        throw SystemError("remove " + path.string());
    }
}

std::optional<std::uint64_t> inode_of(const std::filesystem::path& path) {
    struct stat status {};
    return stat(path.c_str(), &status) == 0 ? std::optional{status.st_ino} : std::nullopt;
}

void make_folder(const std::filesystem::path& path) {
    std::error_code error;
    std::filesystem::create_directories(path, error);
    if (error) {
        throw SystemError("create " + path.string(), error.value());
    }
}

FileDescriptor lock_file(const std::filesystem::path& path) {
    auto file = open_file(path, O_RDWR | O_CREAT, 0600);
    if (TEMP_FAILURE_RETRY(flock(file.get(), LOCK_EX)) != 0) {
        throw SystemError("lock " + path.string());
    }
    return file;
}

FileDescriptor try_lock_file(const std::filesystem::path& path) {
    auto file = open_file(path, O_RDWR | O_CREAT, 0600);
    if (flock(file.get(), LOCK_EX | LOCK_NB) == 0) {
        return file;
    }
    if (errno != EWOULDBLOCK) {
        throw SystemError("lock " + path.string());
    }
    return {};
}

}  // namespace wfq
