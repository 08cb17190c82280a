// SPDX-License-Identifier: MIT
#include "coord/address.hpp"

#include "coord/protocol.hpp"
#include "system/file.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <netdb.h>
#include <sys/un.h>

#include <algorithm>
#include <memory>

namespace wfq::coord {

Address Address::parse(const std::string& text) {
    const char* const forms = "give HOST:PORT, or a socket's path such as ./coord.sock";
    if (text.find('/') != std::string::npos) {
        const std::string path = std::filesystem::absolute(text);
        if (path.size() >= sizeof sockaddr_un::sun_path) {
            throw Error(fmt::format("the socket path {} is too long", path),
                        "keep it under 108 bytes");
        }
        return {path};
    }
    const std::size_t colon = text.rfind(':');
    const auto port =
        colon == std::string::npos ? std::nullopt : parse_unsigned(text.substr(colon + 1));
    if (!port || *port > UINT16_MAX) {
        throw Error(fmt::format("the address '{}' has no port from 0 to 65535", text), forms);
    }
    std::string host = text.substr(0, colon);
    if (host.starts_with('[') && host.ends_with(']')) {
        host = host.substr(1, host.size() - 2);
    } else if (host.find(':') != std::string::npos) {
        throw Error(fmt::format("the address '{}' is ambiguous", text), "write IPv6 as [::1]:PORT");
    }
    return {host.empty() ? "127.0.0.1" : host, static_cast<std::uint16_t>(*port)};
}

std::string to_string(const Address& address) {
    if (address.is_path()) {
        return address.host;
    }
    return address.host.find(':') == std::string::npos
               ? fmt::format("{}:{}", address.host, address.port)
               : fmt::format("[{}]:{}", address.host, address.port);
}

Endpoint Endpoint::resolve(const Address& address) {
    Endpoint endpoint;
    if (address.is_path()) {
        auto& local = reinterpret_cast<sockaddr_un&>(endpoint.storage);
        local.sun_family = AF_UNIX;
        address.host.copy(local.sun_path, sizeof local.sun_path - 1);
        endpoint.size = sizeof local;
        return endpoint;
    }
    addrinfo hints{};
    hints.ai_socktype = SOCK_STREAM;
    addrinfo* first = nullptr;
    if (const int code = getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(),
                                     &hints, &first)) {
        throw Error(fmt::format("cannot look up {}: {}", address.host, gai_strerror(code)),
                    "check the name, or give a numeric address");
    }
    const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(first, freeaddrinfo);
    const addrinfo* chosen = first;
    while (chosen != nullptr && chosen->ai_family != AF_INET) {
        chosen = chosen->ai_next;
    }
    chosen = chosen != nullptr ? chosen : first;
    std::memcpy(&endpoint.storage, chosen->ai_addr, chosen->ai_addrlen);
    endpoint.size = chosen->ai_addrlen;
    return endpoint;
}

Address Endpoint::numeric() const {
    if (storage.ss_family == AF_UNIX) {
        return {reinterpret_cast<const sockaddr_un&>(storage).sun_path};
    }
    std::array<char, NI_MAXHOST> host{};
    std::array<char, NI_MAXSERV> port{};
    getnameinfo(data(), size, host.data(), host.size(), port.data(), port.size(),
                NI_NUMERICHOST | NI_NUMERICSERV);
    return {host.data(), static_cast<std::uint16_t>(parse_unsigned(port.data()).value_or(0))};
}

bool Endpoint::is_local() const {
    const Address address = numeric();
    return address.is_path() || address.host.starts_with("127.") || address.host == "::1";
}

std::string read_token(const std::filesystem::path& file) {
    constexpr std::size_t shortest = 16;
    if (file.empty()) {
        return {};
    }
    const std::string text = read_file(file, 4096);
    std::string_view token = text;
    if (token.starts_with("\xef\xbb\xbf")) {
        token.remove_prefix(3);
    }
    token = trim(token);
    const auto visible = [](char letter) { return letter > ' ' && letter <= '~'; };
    if (token.size() < shortest || token.size() > protocol::max_token_bytes ||
        !std::all_of(token.begin(), token.end(), visible)) {
        throw Error(fmt::format("{} does not hold one word of {} to {} ASCII characters",
                                file.string(), shortest, protocol::max_token_bytes),
                    "make a token with: head -c 24 /dev/urandom | base64");
    }
    return std::string(token);
}

}  // namespace wfq::coord
