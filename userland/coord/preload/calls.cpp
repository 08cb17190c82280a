// SPDX-License-Identifier: MIT
// The C library's functions that this library stands in for.
#include "coord/preload/transfer.hpp"

#include <dlfcn.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include <atomic>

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

char* skip(const void* data, std::size_t done) {
    return static_cast<char*>(const_cast<void*>(data)) + done;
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

// `parameters` start with `fd`, `data` and `length`. `arguments` are for `size` bytes of those,
// after the first `done`.
#define WFQ_BUFFER(direction, name, parameters, arguments, offset)                                \
    WFQ_EXPORT ssize_t name parameters {                                                          \
        return transfer(fd, Direction::direction, offset, length,                                 \
                        [&](size_t done, size_t size) { return hidden<name>(#name) arguments; }); \
    }                                                                                             \
    WFQ_FIND_AT_LOAD(name)
#define WFQ_PLAIN(direction, name, Data)                                                          \
    WFQ_BUFFER(direction, name, (int fd, Data data, size_t length), (fd, skip(data, done), size), \
               current_offset)
#define WFQ_POSITIONAL(direction, name, Data, Offset)                              \
    WFQ_BUFFER(direction, name, (int fd, Data data, size_t length, Offset offset), \
               (fd, skip(data, done), size, advanced(offset, done)), offset)
// What _FORTIFY_SOURCE turns a pread into.
#define WFQ_CHECKED(name, Offset)                                                           \
    WFQ_BUFFER(read, name, (int fd, void* data, size_t length, Offset offset, size_t room), \
               (fd, skip(data, done), size, advanced(offset, done), room - done), offset)

// `parameters` start with `fd`, `all_parts` and `all_count`. `arguments` are for `count` `parts`.
#define WFQ_BUFFERS(direction, name, parameters, arguments, offset, flags)                        \
    WFQ_EXPORT ssize_t name parameters {                                                          \
        return transfer_vector(fd, Direction::direction, offset, all_parts, all_count, flags,     \
                               [&]([[maybe_unused]] size_t done, const iovec* parts, int count) { \
                                   return hidden<name>(#name) arguments;                          \
                               });                                                                \
    }                                                                                             \
    WFQ_FIND_AT_LOAD(name)
#define WFQ_VECTOR(direction, name)                                               \
    WFQ_BUFFERS(direction, name, (int fd, const iovec* all_parts, int all_count), \
                (fd, parts, count), current_offset, 0)
#define WFQ_POSITIONAL_VECTOR(direction, name, Offset)                                           \
    WFQ_BUFFERS(direction, name, (int fd, const iovec* all_parts, int all_count, Offset offset), \
                (fd, parts, count, advanced(offset, done)), offset, 0)
#define WFQ_FLAGGED_VECTOR(direction, name, Offset)                                        \
    WFQ_BUFFERS(direction, name,                                                           \
                (int fd, const iovec* all_parts, int all_count, Offset offset, int flags), \
                (fd, parts, count, advanced(offset, done), flags), offset, flags)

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
WFQ_BUFFER(read, __read_chk, (int fd, void* data, size_t length, size_t room),
           (fd, skip(data, done), size, room - done), current_offset)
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

/// AddressSanitizer ends a program in which another library comes before its own, lest that one
/// hide its functions. This one passes every call on. A program's own definition comes first, which
/// is why the launcher sets ASAN_OPTIONS too; a job script may replace that, which is why this is
/// here.
WFQ_EXPORT const char* __asan_default_options() {
    return "verify_asan_link_order=0";
}
