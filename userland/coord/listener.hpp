// SPDX-License-Identifier: MIT
#pragma once

#include "coord/address.hpp"
#include "system/file.hpp"

namespace wfq::coord {

/// A listening socket. At a path, it replaces a dead server's socket and removes its own.
class Listener {
public:
    explicit Listener(const Endpoint& endpoint);
    Listener(const Listener&) = delete;
    Listener& operator=(const Listener&) = delete;
    ~Listener();

    /// With the port that the kernel chose, if it was asked to.
    [[nodiscard]] const Address& address() const { return address_; }
    int release() { return socket_.release(); }

private:
    Address address_;
    FileDescriptor socket_;
};

}  // namespace wfq::coord
