// SPDX-License-Identifier: MIT
#pragma once

#include "spread/layout.hpp"
#include "system/file.hpp"
#include "system/mounts.hpp"

namespace wfq::spread {

/// Bytes of the store's lock file, taken in this order. The kernel drops the locks of a dead
/// process, and a file server those of a dead node, which is how leftovers are told from work in
/// progress.
///
/// The byte at a parcel's id guards its objects: whoever reads or writes them shares it, and
/// whoever deletes them owns it. It comes after move_guard, and is only ever tried for by the
/// owner of sweep_guard. The numbers are those of every release; 3 is no longer used.
enum Guard : std::int64_t {
    catalog_guard = 0,   ///< The catalog's file: shared by all, owned to make or upgrade it.
    transfer_guard = 1,  ///< Guards nothing: put and get share it to show that the store is busy.
    move_guard = 2,      ///< Where stored objects lie, and who the targets are.
    sweep_guard = 4,     ///< The markers, the tombstones and the manifests of committed parcels.
};

/// A lock lasts as long as the descriptor that is returned.
class Locks {
public:
    explicit Locks(const std::filesystem::path& store) : path_(store / "lock") {}

    [[nodiscard]] FileDescriptor share(std::int64_t byte) const;
    /// Adds a lock to those of `held`, which may be empty, so that many need only one descriptor.
    void share_too(FileDescriptor& held, std::int64_t byte) const;
    [[nodiscard]] FileDescriptor own(std::int64_t byte) const;
    /// Empty if anybody holds it.
    [[nodiscard]] FileDescriptor try_own(std::int64_t byte) const;

private:
    [[nodiscard]] FileDescriptor take(FileDescriptor file, std::int64_t byte, short type,
                                      int command) const;

    std::filesystem::path path_;
};

/// Whether it is a shared file system that is mounted so that other nodes do not see its locks.
bool hides_locks(const Mount& mount);
/// Refuses a store on such a mount, where two nodes would destroy each other's work.
void require_shared_locks(const std::filesystem::path& store);

}  // namespace wfq::spread
