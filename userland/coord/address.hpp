// SPDX-License-Identifier: MIT
#pragma once

#include "system/units.hpp"

#include <sys/socket.h>

#include <cstdint>
#include <filesystem>
#include <string>

namespace wfq::coord {

inline constexpr const char* default_address = "127.0.0.1:7461";

/// A Unix socket's path, which has a slash in it, or HOST:PORT, [IPV6]:PORT or :PORT for loopback.
struct Address {
    std::string host;  ///< or the absolute path
    std::uint16_t port = 0;

    static Address parse(const std::string& text);
    [[nodiscard]] bool is_path() const { return host.starts_with('/'); }
};

using wfq::to_string;
std::string to_string(const Address& address);

/// An address as the kernel takes it.
struct Endpoint {
    sockaddr_storage storage{};
    socklen_t size = sizeof storage;

    /// Looks the host up, preferring IPv4.
    static Endpoint resolve(const Address& address);
    [[nodiscard]] const sockaddr* data() const {
        return reinterpret_cast<const sockaddr*>(&storage);
    }
    [[nodiscard]] Address numeric() const;
    /// Whether only this machine can reach it.
    [[nodiscard]] bool is_local() const;
};

/// The secret in a file, without the white space around it; empty for an empty path.
std::string read_token(const std::filesystem::path& file);

}  // namespace wfq::coord
