// SPDX-License-Identifier: MIT
// The C library's functions that this library stands in for.
#include "coord/preload/turn.hpp"

#include <dlfcn.h>
#include <sys/sendfile.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <climits>

namespace wfq::coord::preload {
namespace {

/// The definition that `Function` hides. dlsym() is not safe in a signal handler, so it is called
/// as the library loads, or sooner if another library's start-up does I/O first.
template <auto Function>
auto hidden(const char* name) {
    static constinit std::atomic<void*> address = nullptr;
    if (address == nullptr) {
        address = dlsym(RTLD_NEXT, name);
    }
    return reinterpret_cast<decltype(Function)>(address.load());
}

struct Buffers {
    const iovec* first;
    int count;
};

std::size_t length_of(std::size_t length) {
    return length;
}

std::size_t length_of(Buffers buffers) {
    std::size_t length = 0;
    if (buffers.first != nullptr && buffers.count <= IOV_MAX) {
        for (int index = 0; index < buffers.count; ++index) {
            length += buffers.first[index].iov_len;
        }
    }
    return length;
}

ssize_t transfer(int fd, Direction direction, off64_t offset, auto extent, const auto& call) {
    Turn turn(fd, direction);
    if (!turn.is_covered()) {
        return call();
    }
    turn.begin(offset, length_of(extent));
    return turn.end(call());
}

/// One call may copy a whole file, so it is made in pieces that each wait their turn. A copy to a
/// socket or a pipe is left alone: it would hold its grant for as long as the reader dawdles.
ssize_t copy(int from, const auto* from_offset, int to, const auto* to_offset, std::size_t length,
             const auto& call) {
    constexpr std::size_t piece = 4U << 20U;
    const int earlier_errno = errno;
    const auto target = examine(to);
    errno = earlier_errno;
    const bool reads = Turn(from, Direction::read).is_covered();
    if (!target || !target->is_regular || !(reads || Turn(to, Direction::write).is_covered())) {
        return call(length);
    }
    for (std::size_t copied = 0;;) {
        const std::size_t wanted = std::min(length - copied, piece);
        const auto* const offset = reads ? from_offset : to_offset;
        const ssize_t got = transfer(reads ? from : to, reads ? Direction::read : Direction::write,
                                     offset != nullptr ? *offset : current_offset, wanted,
                                     [&] { return call(wanted); });
        if (got < 0) {
            return copied > 0 ? static_cast<ssize_t>(copied) : got;
        }
        copied += static_cast<std::size_t>(got);
        if (static_cast<std::size_t>(got) < piece || copied == length || copied > INT_MAX - piece) {
            return static_cast<ssize_t>(copied);
        }
    }
}

}  // namespace
}  // namespace wfq::coord::preload

using namespace wfq::coord::preload;

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and parameter lists.
#define WFQ_EXPORT extern "C" [[gnu::visibility("default")]]
#define WFQ_FIND_AT_LOAD(name)                       \
    [[gnu::constructor]] static void find_##name() { \
        hidden<name>(#name);                         \
    }

// Each call's parameters start with `fd`. `arguments` passes them all on.
#define WFQ_TRANSFER(direction, name, parameters, arguments, offset, extent) \
    WFQ_EXPORT ssize_t name parameters {                                     \
        return transfer(fd, Direction::direction, offset, extent,            \
                        [&] { return hidden<name>(#name) arguments; });      \
    }                                                                        \
    WFQ_FIND_AT_LOAD(name)

#define WFQ_PLAIN(direction, name, Data)                                              \
    WFQ_TRANSFER(direction, name, (int fd, Data data, size_t size), (fd, data, size), \
                 current_offset, size)
#define WFQ_POSITIONAL(direction, name, Data, Offset)                              \
    WFQ_TRANSFER(direction, name, (int fd, Data data, size_t size, Offset offset), \
                 (fd, data, size, offset), offset, size)
#define WFQ_VECTOR(direction, name)                                                            \
    WFQ_TRANSFER(direction, name, (int fd, const iovec* parts, int count), (fd, parts, count), \
                 current_offset, (Buffers{parts, count}))
#define WFQ_POSITIONAL_VECTOR(direction, name, Offset)                                    \
    WFQ_TRANSFER(direction, name, (int fd, const iovec* parts, int count, Offset offset), \
                 (fd, parts, count, offset), offset, (Buffers{parts, count}))
#define WFQ_FLAGGED_VECTOR(direction, name, Offset)                                 \
    WFQ_TRANSFER(direction, name,                                                   \
                 (int fd, const iovec* parts, int count, Offset offset, int flags), \
                 (fd, parts, count, offset, flags), offset, (Buffers{parts, count}))
// What _FORTIFY_SOURCE turns a pread into.
#define WFQ_CHECKED(name, Offset)                                                           \
    WFQ_TRANSFER(read, name, (int fd, void* data, size_t size, Offset offset, size_t room), \
                 (fd, data, size, offset, room), offset, size)
#define WFQ_SENDFILE(name, OffsetPointer)                                                        \
    WFQ_EXPORT ssize_t name(int to, int from, OffsetPointer offset, size_t size) noexcept {      \
        return copy(from, offset, to, decltype(offset){}, size,                                  \
                    [&](size_t piece) { return hidden<name>(#name)(to, from, offset, piece); }); \
    }                                                                                            \
    WFQ_FIND_AT_LOAD(name)

// NOLINTEND(bugprone-macro-parentheses)

// clang-format off
WFQ_PLAIN(read, read, void*)
WFQ_PLAIN(write, write, const void*)
WFQ_POSITIONAL(read, pread, void*, off_t)
WFQ_POSITIONAL(read, pread64, void*, off64_t)
WFQ_POSITIONAL(write, pwrite, const void*, off_t)
WFQ_POSITIONAL(write, pwrite64, const void*, off64_t)
WFQ_VECTOR(read, readv)
WFQ_VECTOR(write, writev)
WFQ_POSITIONAL_VECTOR(read, preadv, off_t)
WFQ_POSITIONAL_VECTOR(read, preadv64, off64_t)
WFQ_POSITIONAL_VECTOR(write, pwritev, off_t)
WFQ_POSITIONAL_VECTOR(write, pwritev64, off64_t)
WFQ_FLAGGED_VECTOR(read, preadv2, off_t)
WFQ_FLAGGED_VECTOR(read, preadv64v2, off64_t)
WFQ_FLAGGED_VECTOR(write, pwritev2, off_t)
WFQ_FLAGGED_VECTOR(write, pwritev64v2, off64_t)
WFQ_TRANSFER(read, __read_chk, (int fd, void* data, size_t size, size_t room),
             (fd, data, size, room), current_offset, size)
WFQ_CHECKED(__pread_chk, off_t)
WFQ_CHECKED(__pread64_chk, off64_t)
WFQ_SENDFILE(sendfile, off_t*)
WFQ_SENDFILE(sendfile64, off64_t*)
WFQ_FIND_AT_LOAD(copy_file_range)
// clang-format on

WFQ_EXPORT ssize_t copy_file_range(int from, off64_t* from_offset, int to, off64_t* to_offset,
                                   size_t size, unsigned flags) {
    return copy(from, from_offset, to, to_offset, size, [&](size_t piece) {
        return hidden<copy_file_range>("copy_file_range")(from, from_offset, to, to_offset, piece,
                                                          flags);
    });
}
