// SPDX-License-Identifier: MIT
// The kernel is asked at each call what a descriptor is. So there is no table for open, dup, close,
// exec or a descriptor passed over a socket to put out of date.
#pragma once

#include <cstdint>
#include <optional>

namespace wfq::coord::preload {

struct Identity {
    std::uint64_t device = 0;
    std::uint64_t inode = 0;
    std::uint64_t birth = 0;  ///< tells a file from an earlier one with the same inode

    bool operator==(const Identity&) const = default;
};

struct OpenFile {
    Identity identity;
    std::uint64_t size;
    unsigned type;  ///< S_IFREG and so on
};

/// From cached attributes: unlike fstat(), it does not make NFS flush or ask its server.
std::optional<OpenFile> examine(int fd);

bool refers_to(int fd, const Identity& identity);

struct StoredFile : OpenFile {
    bool is_covered;    ///< it is a regular file under a prefix
    bool shows_misses;  ///< the kernel counts what a read of it fetches from the storage
};

/// None unless `fd` is a regular file or a block device.
std::optional<StoredFile> stored_file(int fd);

}  // namespace wfq::coord::preload
