// SPDX-License-Identifier: MIT
#include "coord/preload/turn.hpp"

#include "coord/preload/cache_watch.hpp"
#include "coord/preload/link_pool.hpp"
#include "coord/preload/stdio.hpp"
#include "coord/preload/tally.hpp"
#include "coord/preload/warning.hpp"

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

/// A descriptor that was covered a moment ago. Should it be another file by now, a few small reads
/// are counted as the job's that were not.
struct Shortcut {
    int fd = -1;
    int reads_left = 0;
};

struct Thread {
    Loan loan;
    std::array<Run, 2> runs{};  ///< by direction
    CacheWatch cache;
    std::array<Shortcut, 8> shortcuts{};
    bool in_turn = false;  ///< if so, a signal handler's I/O goes straight through

    Shortcut& shortcut(int fd) { return shortcuts[static_cast<unsigned>(fd) % shortcuts.size()]; }
};

constinit thread_local Thread thread;
constinit pthread_key_t thread_end{};
/// 0 while the client is off. A child of vfork() or a bare clone() finds another's number here, and
/// keeps off the connections that it shares.
constinit pid_t process = 0;
/// The C library flushes its streams after the last destructor, so those bytes cannot wait.
constinit std::atomic<bool> is_exiting = false;

class KeepErrno {
public:
    KeepErrno() = default;
    KeepErrno(const KeepErrno&) = delete;
    KeepErrno& operator=(const KeepErrno&) = delete;
    ~KeepErrno() { errno = saved_; }

private:
    int saved_ = errno;
};

Link* borrow_link() {
    if (process != getpid()) {
        return nullptr;
    }
    pthread_setspecific(thread_end, &thread);
    return thread.loan.begin();
}

void report_without_grant() {
    const KeepErrno keep;
    if (thread.in_turn) {
        return;
    }
    thread.in_turn = true;
    if (Link* const link = borrow_link(); link != nullptr && link->join()) {
        tally.report(*link);
    }
    thread.loan.end();
    thread.in_turn = false;
}

/// A thread that is cancelled in a read still has its link, and a grant that closing gives up.
void end_thread(void* /*unused*/) {
    if (Link* const link = thread.loan.link()) {
        link->close();
    }
    thread.loan.end();
}

void restart_in_child() {
    const KeepErrno keep;
    thread = {};
    restart_link_pool();
    tally.restart();
    process = getpid();
}

[[gnu::constructor]] void start_client() {
    const KeepErrno keep;
    if (settings.load() && pthread_key_create(&thread_end, end_thread) == 0 &&
        pthread_atfork(nullptr, nullptr, restart_in_child) == 0) {
        remember_standard_error();
        restart_in_child();
        cover_stdio();
    }
}

[[gnu::destructor]] void stop_client() {
    if (process != getpid()) {
        return;
    }
    is_exiting = true;
    tally.measure_unseen();
    if (tally.has_news()) {
        report_without_grant();
    }
    tally.warn_of_unseen();
}

}  // namespace

Turn::Turn(int fd, Direction direction) : fd_(fd), direction_(direction) {
    if (process != 0) {
        const KeepErrno keep;
        file_ = stored_file(fd);
        if (file_ && thread.in_turn) {
            file_->is_covered = false;
        }
    }
}

off64_t Turn::position(off64_t offset) const {
    return offset == current_offset ? lseek64(fd_, 0, SEEK_CUR) : offset;
}

std::uint64_t Turn::bytes_from(off64_t offset) const {
    const KeepErrno keep;
    const std::uint64_t size = file_ ? file_->size : 0;
    return size - std::min(size, static_cast<std::uint64_t>(position(offset)));
}

void Turn::begin(off64_t offset, std::size_t length) {
    if (!file_) {
        return;
    }
    length_ = std::min<Number>(length, protocol::max_length);
    tally.see(direction_ == Direction::write, static_cast<std::int64_t>(length_));
    if (!file_->is_covered) {
        return;
    }
    is_watched_ = direction_ == Direction::read && length_ < small_request && file_->shows_misses;
    if (is_watched_ && thread.cache.is_trusted()) {
        is_counted_ = true;
        return;
    }
    const KeepErrno keep;
    is_entered_ = thread.in_turn = true;
    wait_for_grant(position(offset));
}

void Turn::wait_for_grant(off64_t offset) {
    const bool writes = direction_ == Direction::write;
    const Number left = writes || offset < 0 ? protocol::max_length : bytes_from(offset);
    // Inode numbers, unlike device numbers, are the same on every client of a file system.
    protocol::Ask ask{file_->identity.inode, static_cast<Number>(offset),
                      std::min<Number>(length_, left), writes};
    if (offset < 0 || ask.length == 0) {
        return;
    }

    Run& run = thread.runs[ask.is_write];
    const bool in_sequence = run.file == ask.file && run.next_offset == ask.offset;
    run.file = ask.file;
    run.next_offset = ask.offset + ask.length;
    is_counted_ = in_sequence && run.next_offset <= run.paid_until;
    if (is_counted_) {
        return;
    }
    if (in_sequence && ask.length < small_request) {
        ask.length = std::min(run_length, left);
    }
    Link* const link = borrow_link();
    is_counted_ = link != nullptr && link->ask(ask);
    run.paid_until = is_counted_ ? ask.offset + ask.length : 0;
    if (!is_counted_) {
        thread.loan.end();
    }
}

void Turn::pay_ahead(off64_t offset, std::size_t length) {
    begin(offset, length);
    if (std::exchange(is_entered_, false)) {
        const KeepErrno keep;
        if (Link* const link = thread.loan.link()) {
            tally.report(*link);
        }
        thread.loan.end();
        thread.in_turn = false;
    }
}

ssize_t Turn::end(ssize_t result) {
    if (!file_) {
        return result;
    }
    const KeepErrno keep;
    const bool writes = direction_ == Direction::write;
    const ssize_t moved = std::max<ssize_t>(result, 0);
    if (static_cast<std::size_t>(moved) != length_) {
        tally.see(writes, moved - static_cast<std::int64_t>(length_));
    }
    const bool is_overdue = is_counted_ && tally.count(writes, moved);
    if (is_watched_) {
        thread.cache.count_read(length_);
        thread.shortcut(fd_) = {fd_, CacheWatch::reads_between_checks};
    }
    Link* const link = is_entered_ ? thread.loan.link() : nullptr;
    if (link != nullptr) {
        tally.report(*link);
        thread.loan.end();
    }
    if (is_entered_) {
        thread.in_turn = false;
    }
    if (link == nullptr && is_counted_ && (is_overdue || is_exiting)) {
        report_without_grant();
    }
    if (static_cast<std::size_t>(moved) != length_) {
        thread.shortcut(fd_) = {};
    }
    return result;
}

bool take_shortcut(int fd, std::size_t length) {
    Shortcut& shortcut = thread.shortcut(fd);
    const bool is_open = length < small_request && thread.cache.is_trusted() && shortcut.fd == fd &&
                         shortcut.reads_left > 0;
    shortcut.reads_left -= is_open ? 1 : 0;
    return is_open;
}

ssize_t end_shortcut(int fd, std::size_t length, ssize_t result) {
    // The end of a file is the usual last word before its descriptor is closed and used again.
    if (static_cast<std::size_t>(result) != length) {
        thread.shortcut(fd) = {};
    }
    if (result > 0) {
        tally.see(false, result);
        thread.cache.count_read(length);
        if (tally.count(false, result)) {
            report_without_grant();
        }
    }
    return result;
}

}  // namespace wfq::coord::preload
