// SPDX-License-Identifier: MIT
#pragma once

#include "coord/arbiter.hpp"

namespace wfq::coord {

/// The server's side of one connection's conversation, apart from its socket.
class Session {
public:
    using Send = std::function<void(std::string_view)>;

    /// `send` must not call back. An empty token admits anybody.
    Session(Arbiter& arbiter, std::string_view token, Send send);
    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;

    protocol::Inbox& inbox() { return inbox_; }
    /// Acts on the inbox. False if the connection must end; the peer has then been told why.
    bool receive(Time now);
    /// Tells a waiting client that the server is alive.
    void reassure();
    /// Gives up whatever the client holds. Call it before the session goes.
    void end(Time now) { arbiter_.leave(client_, now); }

    [[nodiscard]] bool has_joined() const { return client_.has_joined(); }

private:
    void greet(const protocol::Frame& frame);
    void serve(const protocol::Frame& frame, Time now);
    void send(const auto& message) { send_(protocol::Encoded(message).bytes()); }

    Arbiter& arbiter_;
    std::string_view token_;
    Send send_;
    protocol::Inbox inbox_;
    Client client_;
    protocol::Number version_ = 0;  ///< 0 until the greeting
    bool reported_ = false;
};

}  // namespace wfq::coord
