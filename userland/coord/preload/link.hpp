// SPDX-License-Identifier: MIT
#pragma once

#include "coord/preload/descriptor.hpp"
#include "coord/preload/settings.hpp"

namespace wfq::coord::preload {

/// One thread's connection to the server. It makes bare system calls, so it is safe in a signal
/// handler and adds no point of cancellation. Any failure closes it and begins an outage.
class Link {
public:
    /// Waits for a grant. False if there is no server to give one.
    bool ask(const protocol::Ask& ask);
    void report(const protocol::Done& done);
    void close();

    /// In the child of a fork: the parent's connections must end when the parent does.
    static void close_inherited();

private:
    [[nodiscard]] bool is_open() const;
    bool open();
    bool connect();
    bool send(const protocol::Encoded& message);
    bool await(Number type);
    bool receive();
    bool fail(int code);
    bool fail(std::string_view reason, Duration outage);

    int fd_ = -1;
    Identity socket_;
    protocol::Inbox inbox_;
};

}  // namespace wfq::coord::preload
