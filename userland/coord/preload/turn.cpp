// SPDX-License-Identifier: MIT
#include "coord/preload/turn.hpp"

#include "coord/preload/link.hpp"
#include "coord/preload/outage.hpp"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

namespace wfq::coord::preload {
namespace {

/// A round trip costs more than a small read from the cache. So a thread that moves through a file
/// in smaller steps than this asks for a whole run, and does the rest of it without asking.
constexpr Number small_request = 32U << 10U;
constexpr Number run_length = 128U << 10U;

struct Run {
    Number file = 0;
    Number next_offset = 0;
    Number paid_until = 0;
};

struct Thread {
    Link link;
    std::array<Run, 2> runs{};  ///< by direction
    protocol::Done unreported;
    bool in_turn = false;  ///< if so, a signal handler's I/O goes straight through

    void report() { link.report(std::exchange(unreported, {})); }
};

constinit thread_local Thread thread;
constinit pthread_key_t thread_end{};
/// 0 while the client is off. A child of vfork() or a bare clone() finds another's number here, and
/// keeps off the connections that it shares.
constinit pid_t process = 0;

class KeepErrno {
public:
    KeepErrno() = default;
    KeepErrno(const KeepErrno&) = delete;
    KeepErrno& operator=(const KeepErrno&) = delete;
    ~KeepErrno() { errno = saved_; }

private:
    int saved_ = errno;
};

void leave_server(void* /*unused*/) {
    if (thread.unreported.read_bytes + thread.unreported.written_bytes > 0 && !thread.in_turn) {
        thread.report();
    }
    thread.link.close();
}

void restart_in_child() {
    const KeepErrno keep;
    thread.link.close();
    thread = {};
    Link::close_inherited();
    process = getpid();
}

[[gnu::constructor]] void start_client() {
    const KeepErrno keep;
    if (settings.load() && pthread_key_create(&thread_end, leave_server) == 0 &&
        pthread_atfork(nullptr, nullptr, restart_in_child) == 0) {
        remember_standard_error();
        process = getpid();
    }
}

[[gnu::destructor]] void stop_client() {
    if (process == getpid()) {
        leave_server(nullptr);
    }
}

}  // namespace

Turn::Turn(int fd, Direction direction) : fd_(fd), direction_(direction) {
    if (process != 0 && !thread.in_turn) {
        const KeepErrno keep;
        if (const auto file = covered_file(fd); file && process == getpid()) {
            file_ = file;
        }
    }
}

void Turn::begin(off64_t offset, std::size_t length) {
    const KeepErrno keep;
    thread.in_turn = true;
    offset = offset == current_offset ? lseek64(fd_, 0, SEEK_CUR) : offset;
    // Inode numbers, unlike device numbers, are the same on every client of a file system.
    protocol::Ask ask{file_->identity.inode, static_cast<Number>(offset),
                      std::min<Number>(length, protocol::max_length),
                      direction_ == Direction::write};
    const Number left =
        ask.is_write != 0 ? protocol::max_length : file_->size - std::min(file_->size, ask.offset);
    ask.length = std::min(ask.length, left);
    if (offset < 0 || ask.length == 0) {
        return;
    }

    Run& run = thread.runs[ask.is_write];
    const bool in_sequence = run.file == ask.file && run.next_offset == ask.offset;
    run.file = ask.file;
    run.next_offset = ask.offset + ask.length;
    paid_for_ = in_sequence && run.next_offset <= run.paid_until;
    if (paid_for_) {
        return;
    }
    if (in_sequence && ask.length < small_request) {
        ask.length = std::min(run_length, left);
    }
    pthread_setspecific(thread_end, &thread);
    granted_ = thread.link.ask(ask);
    run.paid_until = granted_ ? ask.offset + ask.length : 0;
}

ssize_t Turn::end(ssize_t result) {
    const KeepErrno keep;
    if (result > 0 && (granted_ || paid_for_)) {
        (direction_ == Direction::write ? thread.unreported.written_bytes
                                        : thread.unreported.read_bytes) += result;
    }
    if (granted_) {
        thread.report();
    }
    thread.in_turn = false;
    return result;
}

}  // namespace wfq::coord::preload
