// SPDX-License-Identifier: MIT
#include "coord/preload/link.hpp"

#include "coord/preload/outage.hpp"

#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace wfq::coord::preload {
namespace {

/// Programs count on getting the lowest free descriptors, and shells on choosing small ones. It is
/// no round number, which a script might choose: bash undoes an `exec 512>file` over a descriptor
/// that closes on exec, taking it for one of its own.
constexpr int first_descriptor = 523;

int make_socket() {
    const int low = socket(settings.server.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (low < 0) {
        return low;
    }
    const auto microseconds = settings.timeout / std::chrono::microseconds(1);
    const timeval limit{microseconds / std::micro::den, microseconds % std::micro::den};
    const int on = 1;
    setsockopt(low, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit);
    setsockopt(low, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
    setsockopt(low, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    const int high = fcntl(low, F_DUPFD_CLOEXEC, first_descriptor);
    if (high < 0) {
        return low;
    }
    syscall(SYS_close, low);
    return high;
}

}  // namespace

bool Link::ask(const protocol::Ask& ask) {
    return join() && send(protocol::Encoded(ask)) && expect(await(), protocol::Grant::type);
}

void Link::report(const protocol::Done& done) {
    if (is_open()) {
        send(protocol::Encoded(done));
    }
}

void Link::report(const protocol::Unseen& unseen) {
    if (version_ >= protocol::Unseen::since_version && is_open()) {
        send(protocol::Encoded(unseen));
    }
}

void Link::close() {
    if (is_open()) {
        syscall(SYS_close, fd_);
    }
    fd_ = -1;
}

/// The program may have closed the descriptor and used its number for something else.
bool Link::is_open() const {
    return refers_to(fd_, socket_);
}

bool Link::open() {
    if (in_outage()) {
        return false;
    }
    // An older server refuses a newer greeting, and hangs up.
    for (version_ = protocol::version;; --version_) {
        fd_ = make_socket();
        const auto made = examine(fd_);
        if (!made) {
            return fail(errno);
        }
        socket_ = made->identity;
        inbox_ = {};
        const protocol::Hello hello{.preamble = {.version = version_},
                                    .weight = settings.weight,
                                    .period_ns = settings.period_ns,
                                    .job = settings.job.data(),
                                    .token = settings.token.data(),
                                    .job_class = settings.job_class.data()};
        const auto answer = connect() && send(protocol::Encoded(hello)) ? await() : std::nullopt;
        if (!answer || answer->type != protocol::Refusal::type ||
            version_ == protocol::oldest_version) {
            return expect(answer, protocol::Welcome::type);
        }
        close();
    }
}

bool Link::connect() {
    const Duration deadline = read_clock(CLOCK_MONOTONIC) + settings.timeout;
    while (syscall(SYS_connect, fd_, &settings.server, settings.server_size) != 0 &&
           errno != EISCONN) {
        if (errno != EINTR || read_clock(CLOCK_MONOTONIC) > deadline) {
            return fail(errno);
        }
    }
    return true;
}

/// Messages are tiny and take turns, so a socket with no room has a server that is not reading.
bool Link::send(const protocol::Encoded& message) {
    const protocol::Text bytes = message.bytes();
    const long sent =
        syscall(SYS_sendto, fd_, bytes.data(), bytes.size(), MSG_NOSIGNAL | MSG_DONTWAIT, 0L, 0L);
    return sent == static_cast<long>(bytes.size()) || fail(sent < 0 ? errno : EAGAIN);
}

std::optional<protocol::Frame> Link::await() {
    for (;;) {
        const auto frame = inbox_.take();
        if (frame ? frame->type != protocol::KeepWaiting::type : !receive()) {
            return frame;
        }
    }
}

bool Link::expect(const std::optional<protocol::Frame>& answer, Number type) {
    if (!answer || answer->type == type) {
        return answer.has_value();
    }
    const auto refusal = answer->as<protocol::Refusal>();
    return fail(refusal ? refusal->reason : "the server speaks another protocol",
                10 * settings.timeout);
}

bool Link::receive() {
    // Each signal restarts the socket's own timeout.
    const Duration deadline = read_clock(CLOCK_MONOTONIC) + settings.timeout;
    for (long flags = 0;;) {
        const long got = syscall(SYS_recvfrom, fd_, inbox_.space(), inbox_.room(), flags, 0L, 0L);
        if (got > 0) {
            ++messages_heard;
            inbox_.received(static_cast<std::size_t>(got));
            return true;
        }
        if (got == 0 || errno != EINTR) {
            return fail(got == 0 ? ECONNRESET : errno);
        }
        flags = read_clock(CLOCK_MONOTONIC) > deadline ? MSG_DONTWAIT : 0;
    }
}

bool Link::fail(int code) {
    // Trying a dead server again costs nothing; trying a hung one costs the timeout.
    if (code == EAGAIN || code == EINPROGRESS || code == EALREADY || code == EINTR) {
        return fail("it does not answer", 10 * settings.timeout);
    }
    const bool at_once =
        code == ECONNREFUSED || code == ECONNRESET || code == EPIPE || code == ENOENT;
    const char* const description = strerrordesc_np(code);
    return fail(description != nullptr ? description : "unknown error",
                at_once ? std::chrono::seconds(1) : 10 * settings.timeout);
}

bool Link::fail(std::string_view reason, Duration outage) {
    close();
    begin_outage(reason, outage);
    return false;
}

}  // namespace wfq::coord::preload
