// SPDX-License-Identifier: MIT
#pragma once

#include "spread/layout.hpp"
#include "system/file.hpp"

namespace wfq::spread {

/// Bytes of the store's lock file, taken in this order. The kernel drops a dead process's locks,
/// which is how its leftovers are told from work in progress.
///
/// The byte at a file's id guards its objects: whoever reads or writes them shares it, and whoever
/// deletes them owns it. Ownership is only ever tried for, so it is outside the order.
enum Guard : std::int64_t {
    catalog_guard,   ///< The catalog's file: shared by every command, owned by init and rebuild.
    transfer_guard,  ///< Guards nothing: put and get share it to show that the store is busy.
    settle_guard,    ///< The right to move objects.
    commit_guard,    ///< The order of commits, so that the manifests and the catalog agree on it.
    sweep_guard,     ///< The tombstones.
};

/// A lock lasts as long as the descriptor that is returned.
class Locks {
public:
    explicit Locks(const std::filesystem::path& store) : path_(store / "lock") {}

    [[nodiscard]] FileDescriptor share(std::int64_t byte) const;
    [[nodiscard]] FileDescriptor own(std::int64_t byte) const;
    /// Empty if anybody holds it.
    [[nodiscard]] FileDescriptor try_own(std::int64_t byte) const;

private:
    [[nodiscard]] FileDescriptor take(std::int64_t byte, short type, int command) const;

    std::filesystem::path path_;
};

}  // namespace wfq::spread
