// SPDX-License-Identifier: MIT
#include "coord/server.hpp"

#include "coord/listener.hpp"
#include "coord/session.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <sys/resource.h>
#include <asio/basic_socket_acceptor.hpp>
#include <asio/generic/stream_protocol.hpp>
#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/signal_set.hpp>
#include <asio/steady_timer.hpp>

#include <list>

namespace wfq::coord {
namespace {

using Stream = asio::generic::stream_protocol;
using Clock = std::chrono::steady_clock;

constexpr std::size_t max_connections = 16384;
constexpr Duration heartbeat = std::chrono::milliseconds(250);
constexpr Duration weights_interval = std::chrono::milliseconds(500);
/// A connection that has not joined a job by then is closed.
constexpr Duration time_to_join = std::chrono::seconds(10);
/// Room for the largest status; a peer that lets more pile up is not reading.
constexpr std::size_t max_unsent_bytes = 2U << 20U;

Time clock_now() {
    return Clock::now().time_since_epoch();
}

void raise_descriptor_limit() {
    rlimit limit{};
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

}  // namespace

Endpoint guarded_endpoint(const Address& address, const std::string& token) {
    const Endpoint endpoint = Endpoint::resolve(address);
    if (!endpoint.is_local() && token.empty()) {
        throw Error("other machines could reach " + to_string(address) + ", and there is no token",
                    "give a secret with --token-file, or listen on loopback");
    }
    return endpoint;
}

/// Closing the socket fails the read that is always pending, whose handler then cleans up.
class Connection : public std::enable_shared_from_this<Connection> {
public:
    Connection(Stream::socket accepted, Arbiter& arbiter, std::string_view token)
        : socket(std::move(accepted)),
          session(arbiter, token, [this](std::string_view bytes) { send(bytes); }) {
        std::error_code ignored;
        socket.non_blocking(true, ignored);
        socket.set_option(asio::ip::tcp::no_delay(true), ignored);
        socket.set_option(asio::socket_base::keep_alive(true), ignored);
    }

    void close() {
        std::error_code ignored;
        socket.close(ignored);
    }

    Stream::socket socket;
    Session session;
    const Time opened = clock_now();

private:
    void send(std::string_view bytes) {
        const bool blocked = !unsent_.empty();
        unsent_ += bytes;
        if (unsent_.size() > max_unsent_bytes) {
            close();
        } else if (!blocked) {
            flush();
        }
    }

    void flush() {
        std::error_code error;
        unsent_.erase(0, socket.write_some(asio::buffer(unsent_), error));
        // After any other error, reading goes on to the last reports of a peer that has gone.
        if (!unsent_.empty() && (!error || error == asio::error::would_block)) {
            socket.async_wait(Stream::socket::wait_write,
                              [self = shared_from_this()](std::error_code) { self->flush(); });
        }
    }

    std::string unsent_;
};

class Server::Loop {
public:
    Loop(const Address& address, std::string token, const Rules& rules)
        : token_(std::move(token)), arbiter_(rules), listener_(guarded_endpoint(address, token_)) {
        raise_descriptor_limit();
        acceptor_.assign(Stream(AF_UNSPEC, 0), listener_.release());
        accept();
    }

    [[nodiscard]] const Address& address() const { return listener_.address(); }
    void run() { context_.run(); }
    void stop() { context_.stop(); }

    void stop_on_signals() {
        for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
            signals_.add(number);
        }
        signals_.async_wait([this](std::error_code, int) { stop(); });
    }

    void follow_weights(const std::filesystem::path& file) {
        weights_file_ = WeightsFile(file);
        apply_weights();
        keep_following_weights();
    }

private:
    using Connections = std::list<std::shared_ptr<Connection>>;

    void accept() {
        acceptor_.async_accept([this](std::error_code error, Stream::socket socket) {
            if (error) {
                // Most likely out of descriptors, which only a departure will cure.
                accept_timer_.expires_after(heartbeat);
                accept_timer_.async_wait([this](std::error_code) { accept(); });
                return;
            }
            if (connections_.size() < max_connections) {
                connections_.push_front(
                    std::make_shared<Connection>(std::move(socket), arbiter_, token_));
                read(connections_.begin());
                keep_beating();
            }
            accept();
        });
    }

    void read(Connections::iterator place) {
        protocol::Inbox& inbox = (*place)->session.inbox();
        const auto on_read = [this, place, &inbox](std::error_code error, std::size_t count) {
            const Time now = clock_now();
            Connection& connection = **place;
            inbox.received(count);
            if (!error && connection.session.receive(now)) {
                read(place);
            } else {
                connection.session.end(now);
                connection.close();
                connections_.erase(place);
            }
            advance(now);
        };
        (*place)->socket.async_read_some(asio::buffer(inbox.space(), inbox.room()), on_read);
    }

    void advance(Time now) {
        const std::optional<Time> wake = arbiter_.advance(now);
        // Setting the timer is a system call, and waking early does no harm.
        if (!wake || *wake >= wake_) {
            return;
        }
        wake_ = *wake;
        wake_timer_.expires_at(Clock::time_point(wake_));
        wake_timer_.async_wait([this](std::error_code cancelled) {
            if (!cancelled) {
                wake_ = Time::max();
                advance(clock_now());
            }
        });
    }

    void apply_weights() {
        if (auto weights = weights_file_.read_if_changed()) {
            const Time now = clock_now();
            arbiter_.set_site_weights(std::move(*weights), now);
            advance(now);
        }
    }

    void keep_following_weights() {
        weights_timer_.expires_after(weights_interval);
        weights_timer_.async_wait([this](std::error_code) {
            try {
                apply_weights();
            } catch (const Error& error) {
                fmt::print(stderr, "wfq-coord: {}; the weights stay as they were\n",
                           printable(error.what()));
            }
            keep_following_weights();
        });
    }

    void keep_beating() {
        if (connections_.empty() || std::exchange(beating_, true)) {
            return;
        }
        heartbeat_timer_.expires_after(heartbeat);
        heartbeat_timer_.async_wait([this](std::error_code) {
            const Time now = clock_now();
            for (const auto& connection : connections_) {
                connection->session.reassure();
                if (!connection->session.has_joined() && now - connection->opened > time_to_join) {
                    connection->close();
                }
            }
            beating_ = false;
            keep_beating();
        });
    }

    std::string token_;
    Arbiter arbiter_;
    Listener listener_;
    asio::io_context context_{1};
    asio::basic_socket_acceptor<Stream> acceptor_{context_};
    asio::signal_set signals_{context_};
    asio::steady_timer accept_timer_{context_};
    asio::steady_timer heartbeat_timer_{context_};
    asio::steady_timer wake_timer_{context_};
    asio::steady_timer weights_timer_{context_};
    WeightsFile weights_file_{std::filesystem::path()};
    Connections connections_;
    Time wake_ = Time::max();
    bool beating_ = false;
};

Server::Server(const Address& address, std::string token, const Rules& rules)
    : loop_(std::make_unique<Loop>(address, std::move(token), rules)) {}

Server::~Server() = default;

const Address& Server::address() const {
    return loop_->address();
}

void Server::follow_weights(const std::filesystem::path& file) {
    loop_->follow_weights(file);
}

void Server::run() {
    loop_->run();
}

void Server::stop() {
    loop_->stop();
}

void Server::stop_on_signals() {
    loop_->stop_on_signals();
}

}  // namespace wfq::coord
