// SPDX-License-Identifier: MIT
#include "coord/session.hpp"

#include "system/error.hpp"

#include <fmt/core.h>

namespace wfq::coord {
namespace {

/// Takes the same time wherever the two differ.
bool is_secret(std::string_view offered, std::string_view secret) {
    volatile std::size_t difference = offered.size() ^ secret.size();
    for (std::size_t index = 0; index < offered.size(); ++index) {
        difference =
            difference | static_cast<unsigned char>(offered[index] ^ secret[index % secret.size()]);
    }
    return difference == 0;
}

}  // namespace

Session::Session(Arbiter& arbiter, std::string_view token, Send send_bytes)
    : arbiter_(arbiter),
      token_(token),
      send_(std::move(send_bytes)),
      client_([this] { send(protocol::Grant{}); }) {}

bool Session::receive(Time now) {
    try {
        while (const auto frame = inbox_.take()) {
            if (version_ != 0) {
                serve(*frame, now);
            } else {
                greet(*frame);
            }
        }
        return true;
    } catch (const Error& error) {
        send(protocol::Refusal{error.what()});
        return false;
    }
}

void Session::reassure() {
    if (client_.is_waiting()) {
        send(protocol::KeepWaiting{});
    }
}

void Session::greet(const protocol::Frame& frame) {
    const protocol::Frame start{frame.type, frame.body.substr(0, sizeof(protocol::Preamble))};
    const auto preamble = start.as<protocol::Preamble>();
    if (!preamble || preamble->magic != protocol::magic) {
        throw Error("this is a wfq coordinator, and the first message was not its greeting");
    }
    if (preamble->version < protocol::oldest_version || preamble->version > protocol::version) {
        throw Error(fmt::format("the server speaks protocol versions {} to {}, not {}",
                                protocol::oldest_version, protocol::version, preamble->version));
    }
    const auto hello = frame.as<protocol::Hello>();
    if (!hello) {
        throw Error("the greeting is malformed");
    }
    if (!token_.empty() && !is_secret(hello->token, token_)) {
        throw Error("the token is missing or wrong; give the server's with --token-file");
    }
    if (!hello->job.empty()) {
        arbiter_.join(client_, *hello);
    }
    version_ = preamble->version;
    send(protocol::Welcome{});
}

void Session::serve(const protocol::Frame& frame, Time now) {
    if (const auto ask = frame.as<protocol::Ask>(); ask && has_joined()) {
        arbiter_.ask(client_, *ask, now);
    } else if (const auto done = frame.as<protocol::Done>(); done && has_joined()) {
        arbiter_.done(client_, *done, now);
    } else if (const auto unseen = frame.as<protocol::Unseen>();
               unseen && has_joined() && version_ >= protocol::Unseen::since_version) {
        arbiter_.unseen(client_, *unseen);
    } else if (frame.as<protocol::StatusQuery>() && !std::exchange(reported_, true)) {
        const Status status = arbiter_.status(now);
        std::string bytes(protocol::Encoded(status.server).bytes());
        for (const JobStatus& job : status.jobs) {
            bytes += protocol::Encoded(job).bytes();
            if (version_ >= decltype(job.details)::since_version) {
                bytes += protocol::Encoded(job.details).bytes();
            }
        }
        send_(bytes);
    } else {
        throw Error("a message is malformed, too long or out of place");
    }
}

}  // namespace wfq::coord
