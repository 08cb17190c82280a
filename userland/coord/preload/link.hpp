// SPDX-License-Identifier: MIT
#pragma once

#include "coord/preload/descriptor.hpp"
#include "coord/preload/settings.hpp"

#include <atomic>

namespace wfq::coord::preload {

/// A connection to the server, for one thread at a time. It makes bare system calls, so it is safe
/// in a signal handler and adds no point of cancellation. Any failure closes it and begins an
/// outage.
class Link {
public:
    /// False if there is no server.
    bool join() { return is_open() || open(); }
    /// Waits for a grant. False if there is no server to give one.
    bool ask(const protocol::Ask& ask);
    void report(const protocol::Done& done);
    void report(const protocol::Unseen& unseen);
    void close();

    /// By all links. While it rises, they are waiting in a live server's queue.
    static inline constinit std::atomic<Number> messages_heard = 0;

private:
    [[nodiscard]] bool is_open() const;
    bool open();
    bool connect();
    bool send(const protocol::Encoded& message);
    /// The next message that says more than to keep waiting; none if the link has failed.
    std::optional<protocol::Frame> await();
    bool expect(const std::optional<protocol::Frame>& answer, Number type);
    bool receive();
    bool fail(int code);
    bool fail(std::string_view reason, Duration outage);

    int fd_ = -1;
    Number version_ = 0;
    Identity socket_;
    protocol::Inbox inbox_;
};

}  // namespace wfq::coord::preload
