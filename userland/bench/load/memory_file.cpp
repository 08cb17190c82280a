// SPDX-License-Identifier: MIT
#include "bench/load/memory_file.hpp"

#include "system/text.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

namespace wfq::bench {

FileDescriptor memory_file(std::string_view content) {
    FileDescriptor file{memfd_create("wfq-bench", MFD_CLOEXEC)};
    if (!file || fcntl(file.get(), F_SETFL, O_APPEND) != 0) {
        throw SystemError("create a file in memory");
    }
    write_all(file.get(), content);
    lseek(file.get(), 0, SEEK_SET);
    return file;
}

std::string written_to(const FileDescriptor& file) {
    constexpr std::size_t limit = std::size_t{1} << 30U;
    // Opened again, since a writer moves the position of the descriptor that it shares with us.
    return read_file("/proc/self/fd/" + std::to_string(file.get()), limit);
}

std::string complaint_in(const FileDescriptor& file) {
    const auto text = written_to(file);
    const auto lines = split(text, "\n");
    return lines.empty() ? "" : std::string(lines.front().substr(0, 300));
}

}  // namespace wfq::bench
