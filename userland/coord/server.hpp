// SPDX-License-Identifier: MIT
#pragma once

#include "coord/address.hpp"
#include "coord/arbiter.hpp"

#include <memory>

namespace wfq::coord {

/// Serves an Arbiter to clients, on one thread.
class Server {
public:
    /// Starts listening. Throws if other machines could connect and there is no token.
    Server(const Address& address, std::string token, const Rules& rules);
    ~Server();

    [[nodiscard]] const Address& address() const;
    /// Serves until stop().
    void run();
    /// Any thread may call it.
    void stop();
    /// Makes run() return at SIGINT, SIGTERM or SIGHUP.
    void stop_on_signals();

private:
    class Loop;
    std::unique_ptr<Loop> loop_;
};

}  // namespace wfq::coord
