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
    /// Applies the weights in `file`, and then each change to it. Throws if it is bad now; a later
    /// mistake goes to standard error, and the weights stay as they were. Call it before run().
    void follow_weights(const std::filesystem::path& file);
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

/// Throws if other machines could connect and there is no token.
Endpoint guarded_endpoint(const Address& address, const std::string& token);

}  // namespace wfq::coord
