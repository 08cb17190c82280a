// SPDX-License-Identifier: MIT
#pragma once

#include "coord/preload/descriptor.hpp"

#include <sys/types.h>

namespace wfq::coord::preload {

enum class Direction : std::uint8_t { read, write };

/// The offset of a call that uses the descriptor's own.
inline constexpr off64_t current_offset = -1;

/// One read or write's passage through the coordinator. It leaves errno alone.
class Turn {
public:
    Turn(int fd, Direction direction);

    /// False for a pipe, a socket or a terminal, and whenever the client is off.
    [[nodiscard]] bool is_stored() const { return file_.has_value(); }
    /// False if the call is none of the coordinator's business.
    [[nodiscard]] bool is_covered() const { return file_ && file_->is_covered; }
    /// How much a stored file holds from `offset` on.
    [[nodiscard]] std::uint64_t bytes_from(off64_t offset) const;

    /// These two go round the I/O itself; end() passes on its result.
    void begin(off64_t offset, std::size_t length);
    ssize_t end(ssize_t result);
    /// For a call that needs a second turn as well: waits for this one and gives it up at once, so
    /// that the job is charged. Call end() after the I/O, as with begin().
    void pay_ahead(off64_t offset, std::size_t length);

private:
    [[nodiscard]] off64_t position(off64_t offset) const;
    void wait_for_grant(off64_t offset);

    int fd_;
    Direction direction_;
    std::optional<StoredFile> file_;
    std::size_t length_ = 0;
    bool is_watched_ = false;  ///< a small read, where the kernel would tell of a cache miss
    bool is_counted_ = false;  ///< towards the job's bytes
    bool is_entered_ = false;
};

/// Even a Turn that asks for nothing costs a system call, which is as much as a read from the cache
/// does. So if this is true, the read goes ahead without one, and end_shortcut() gets its result.
bool take_shortcut(int fd, std::size_t length);
ssize_t end_shortcut(int fd, std::size_t length, ssize_t result);

}  // namespace wfq::coord::preload
