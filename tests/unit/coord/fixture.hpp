// SPDX-License-Identifier: MIT
#pragma once

#include "coord/server.hpp"
#include "system/file.hpp"

#include <gmock/gmock.h>
#include <unistd.h>

#include <thread>

namespace wfq::coord {

/// A folder, and a server on a thread of its own.
class WithServer : public testing::Test {
protected:
    WithServer() { make_folder(shared); }
    ~WithServer() override {
        stop();
        remove_all(folder);
    }

    void start(const Rules& rules = {}, const std::string& where = {}) {
        server.emplace(where.empty() ? address : Address::parse(where), token, rules);
        address = server->address();
        thread = std::jthread([this] { server->run(); });
    }

    void stop() {
        if (thread.joinable()) {
            server->stop();
            thread.join();
        }
        server.reset();
    }

    /// The status once `holds` is true of it; throws if that takes a minute.
    Status status_when(const std::function<bool(const Status&)>& holds) {
        for (int tries = 0; tries < 6000; ++tries) {
            if (Status status = query_status(address, token); holds(status)) {
                return status;
            }
            std::this_thread::sleep_for(std::chrono::milliseconds(10));
        }
        throw Error(to_table(query_status(address, token)));
    }

    Status status_when_all_left() {
        return status_when([](const Status& status) {
            return std::ranges::all_of(status.jobs, [](auto& job) { return job.clients == 0; });
        });
    }

    std::filesystem::path folder = testing::TempDir() + "coord-" + std::to_string(getpid());
    std::filesystem::path shared = folder / "shared";
    Address address{folder / "socket"};
    std::string token;
    std::optional<Server> server;
    std::jthread thread;
};

/// A client that the test works by hand.
class Peer {
public:
    explicit Peer(const Address& address) {
        const Endpoint endpoint = Endpoint::resolve(address);
        socket_.reset(socket(endpoint.storage.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
        if (connect(socket_.get(), endpoint.data(), endpoint.size) != 0) {
            throw SystemError("connect");
        }
    }

    /// The server's end of a connection.
    explicit Peer(FileDescriptor accepted) : socket_(std::move(accepted)) {}

    static std::string bytes(const auto& message) {
        return std::string(protocol::Encoded(message).bytes());
    }
    static std::string hello(const std::string& job) {
        return bytes(protocol::Hello{.weight = 100, .job = job});
    }

    void send(const std::string& data) {
        ::send(socket_.get(), data.data(), data.size(), MSG_NOSIGNAL);
    }

    /// Skips to a message of this type and returns its body; none if the server hangs up.
    std::optional<std::string> await(protocol::Number type) {
        for (;;) {
            while (const auto frame = inbox_.take()) {
                if (frame->type == type) {
                    return std::string(frame->body);
                }
            }
            const ssize_t got = recv(socket_.get(), inbox_.space(), inbox_.room(), 0);
            if (got <= 0) {
                return std::nullopt;
            }
            inbox_.received(got);
        }
    }

    void take_grant(const std::string& job) {
        send(hello(job) + bytes(protocol::Ask{1, 0, 1, 0}));
        await(protocol::Grant::type).value();
    }

private:
    FileDescriptor socket_;
    protocol::Inbox inbox_;
};

}  // namespace wfq::coord
