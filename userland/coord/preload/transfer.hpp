// SPDX-License-Identifier: MIT
// Each shape of read or write, made in pieces that each wait their turn.
#pragma once

#include "coord/preload/turn.hpp"

#include <fcntl.h>
#include <sys/uio.h>

#include <algorithm>
#include <cerrno>
#include <climits>

namespace wfq::coord::preload {

/// Nobody waits for longer than the storage takes over this much.
inline constexpr std::size_t piece_bytes = 4U << 20U;
/// The most that Linux moves in one call.
inline constexpr std::size_t longest_call = 0x7ffff000;

inline ssize_t in_turn(Turn turn, off64_t offset, std::size_t length, const auto& call) {
    turn.begin(offset, length);
    return turn.end(call());
}

struct Piece {
    std::size_t wanted;
    ssize_t result;
};

/// Calls `move(done)` until `length` is done or a piece falls short. As in the kernel, an error
/// after some progress is left for the next call to meet.
inline ssize_t in_pieces(std::size_t length, const auto& move) {
    for (std::size_t done = 0;;) {
        const Piece piece = move(done);
        if (piece.result < 0) {
            return done > 0 ? static_cast<ssize_t>(done) : piece.result;
        }
        done += static_cast<std::size_t>(piece.result);
        if (static_cast<std::size_t>(piece.result) < piece.wanted || done >= length) {
            return static_cast<ssize_t>(done);
        }
    }
}

inline off64_t advanced(off64_t offset, std::size_t done) {
    return offset < 0 ? offset : offset + static_cast<off64_t>(done);
}

/// An append stays whole, since programs count on no other landing in the middle of it.
inline bool needs_pieces(const Turn& turn, int fd, Direction direction, std::size_t length) {
    return turn.is_covered() && length > piece_bytes && length <= SSIZE_MAX &&
           (direction == Direction::read || (fcntl(fd, F_GETFL) & O_APPEND) == 0);
}

/// `call(done, size)` moves `size` bytes of the buffer, starting `done` bytes in.
inline ssize_t transfer(int fd, Direction direction, off64_t offset, std::size_t length,
                        const auto& call) {
    if (direction == Direction::read && take_shortcut(fd, length)) {
        return end_shortcut(fd, length, call(0, length));
    }
    const Turn turn(fd, direction);
    if (!needs_pieces(turn, fd, direction, length)) {
        return in_turn(turn, offset, length, [&] { return call(0, length); });
    }
    return in_pieces(length, [&](std::size_t done) {
        const std::size_t size = std::min(length - done, piece_bytes);
        return Piece{size,
                     in_turn(turn, advanced(offset, done), size, [&] { return call(done, size); })};
    });
}

/// The buffers of a vector call that are still to be moved.
class Buffers {
public:
    Buffers(const iovec* first, int count) : next_(first), end_(first + count) {}

    /// SIZE_MAX if the kernel is going to refuse them.
    static std::size_t length(const iovec* first, int count) {
        std::size_t sum = first == nullptr || count < 0 || count > IOV_MAX ? SIZE_MAX : 0;
        for (int index = 0; index < count && sum != SIZE_MAX; ++index) {
            sum = __builtin_add_overflow(sum, first[index].iov_len, &sum) ? SIZE_MAX : sum;
        }
        return sum;
    }

    struct Batch {
        const iovec* first;
        int count;
        std::size_t length;
    };

    /// As many whole buffers as fit in a piece, or else a piece of one.
    Batch take_piece() {
        if (next_->iov_len > piece_bytes) {
            part_ = {static_cast<char*>(next_->iov_base) + used_,
                     std::min(next_->iov_len - used_, piece_bytes)};
            if ((used_ += part_.iov_len) == next_->iov_len) {
                used_ = 0;
                ++next_;
            }
            return {&part_, 1, part_.iov_len};
        }
        Batch batch{next_, 0, 0};
        for (; next_ != end_ && batch.length + next_->iov_len <= piece_bytes; ++next_) {
            batch.length += next_->iov_len;
            ++batch.count;
        }
        return batch;
    }

private:
    const iovec* next_;
    const iovec* end_;
    std::size_t used_ = 0;  ///< of the next buffer
    iovec part_{};
};

/// `call(done, parts, count)` moves those buffers, which start `done` bytes in.
inline ssize_t transfer_vector(int fd, Direction direction, off64_t offset, const iovec* parts,
                               int count, int flags, const auto& call) {
    const Turn turn(fd, direction);
    const std::size_t length = turn.is_stored() ? Buffers::length(parts, count) : 0;
    if (length > SSIZE_MAX) {
        return call(0, parts, count);
    }
    if ((flags & RWF_APPEND) != 0 || !needs_pieces(turn, fd, direction, length)) {
        return in_turn(turn, offset, length, [&] { return call(0, parts, count); });
    }
    Buffers buffers(parts, count);
    return in_pieces(length, [&](std::size_t done) {
        const Buffers::Batch batch = buffers.take_piece();
        return Piece{batch.length, in_turn(turn, advanced(offset, done), batch.length,
                                           [&] { return call(done, batch.first, batch.count); })};
    });
}

/// `call(size)` copies within the kernel, and moves the offsets on. A copy to a socket or a pipe
/// takes no turn: it would hold its grant for as long as the reader dawdles.
inline ssize_t copy(int from, const auto* from_offset, int to, const auto* to_offset,
                    std::size_t length, const auto& call) {
    const Turn source(from, Direction::read);
    const Turn target(to, Direction::write);
    if (source.is_covered() && !target.is_stored()) {
        return call(length);
    }
    const auto move = [&](std::size_t size) {
        const off64_t read_at = from_offset != nullptr ? *from_offset : current_offset;
        const off64_t write_at = to_offset != nullptr ? *to_offset : current_offset;
        // cp ends with a long call that copies nothing, which must not be charged.
        const std::size_t expected =
            source.is_stored() ? std::min<std::uint64_t>(size, source.bytes_from(read_at)) : size;
        Turn writing = target;
        if (source.is_covered()) {
            writing.pay_ahead(write_at, expected);
        } else {
            writing.begin(write_at, expected);
        }
        return writing.end(in_turn(source, read_at, expected, [&] { return call(size); }));
    };
    if (!source.is_covered() && !target.is_covered()) {
        return move(length);
    }
    length = std::min(length, longest_call);
    return in_pieces(length, [&](std::size_t done) {
        const std::size_t size = std::min(length - done, piece_bytes);
        return Piece{size, move(size)};
    });
}

}  // namespace wfq::coord::preload
