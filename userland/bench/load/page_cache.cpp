// SPDX-License-Identifier: MIT
#include "bench/load/page_cache.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

namespace wfq::bench {

void evict(const std::filesystem::path& file) {
    posix_fadvise(open_file(file, O_RDONLY).get(), 0, 0, POSIX_FADV_DONTNEED);
}

void sync_file_system(const std::filesystem::path& folder) {
    if (syncfs(open_file(folder, O_RDONLY | O_DIRECTORY).get()) != 0) {
        throw SystemError("write to the disk");
    }
}

void limit_dirty_pages(Bytes file_size) {
    // The cgroup's memory limit would be tidier, but Linux throttles against it from counts that
    // are up to two seconds old, and the writer then runs in bursts.
    const auto limit = std::min(std::uint64_t{64} << 20U, file_size.count / 2);
    write_attribute("/proc/sys/vm/dirty_background_bytes", std::to_string(limit / 8));
    write_attribute("/proc/sys/vm/dirty_bytes", std::to_string(limit));
}

}  // namespace wfq::bench
