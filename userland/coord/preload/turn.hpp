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

    /// False if the call is none of the coordinator's business.
    [[nodiscard]] bool is_covered() const { return file_.has_value(); }
    /// For a covered call, these two go round the I/O itself; end() passes on its result.
    void begin(off64_t offset, std::size_t length);
    ssize_t end(ssize_t result);

private:
    int fd_;
    Direction direction_;
    std::optional<OpenFile> file_;
    bool granted_ = false;
    bool paid_for_ = false;
};

}  // namespace wfq::coord::preload
