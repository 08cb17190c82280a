// SPDX-License-Identifier: MIT
#pragma once

#include "coord/environment.hpp"
#include "coord/protocol.hpp"

#include <sys/socket.h>

#include <chrono>
#include <climits>

namespace wfq::coord::preload {

using Duration = std::chrono::nanoseconds;
using protocol::Number;

/// Copied out of the environment, which a program may overwrite.
struct Settings {
    template <std::size_t Longest>
    using Text = std::array<char, Longest + 1>;

    sockaddr_storage server{};
    socklen_t server_size = 0;
    std::array<Text<PATH_MAX>, environment::most_prefixes> prefixes{};
    std::size_t prefix_count = 0;
    Text<PATH_MAX> outage_file{};
    Text<protocol::max_name_bytes> job{};
    Text<protocol::max_class_bytes> job_class{};
    Text<protocol::max_token_bytes> token{};
    Number weight = 0;
    Number period_ns = 0;
    Duration timeout{};
    bool warns_of_unseen = false;

    /// False if the program was not started by `wfq-coord run`.
    bool load();

private:
    bool load_prefixes();
};

/// Written once, as the library is loaded.
inline constinit Settings settings;

}  // namespace wfq::coord::preload
