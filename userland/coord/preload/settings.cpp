// SPDX-License-Identifier: MIT
#include "coord/preload/settings.hpp"

#include <netdb.h>
#include <sys/un.h>

#include <charconv>
#include <cstdlib>

namespace wfq::coord::preload {
namespace {

const char* variable(const char* name) {
    const char* const value = secure_getenv(name);
    return value != nullptr ? value : "";
}

bool copy_variable(const char* name, char* text, std::size_t room) {
    const std::size_t length = std::strlen(variable(name));
    if (length >= room) {
        return false;
    }
    std::memcpy(text, variable(name), length + 1);
    return true;
}

bool copy_variable(const char* name, auto& text) {
    return copy_variable(name, text.data(), text.size());
}

Number number_in(const char* name) {
    return std::strtoull(variable(name), nullptr, 10);
}

bool load_server(sockaddr_storage& server, socklen_t& size) {
    if (*variable(environment::host) == '/') {
        auto& local = reinterpret_cast<sockaddr_un&>(server);
        local.sun_family = AF_UNIX;
        size = sizeof local;
        return copy_variable(environment::host, local.sun_path, sizeof local.sun_path);
    }
    addrinfo hints{};
    hints.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV;
    hints.ai_socktype = SOCK_STREAM;
    addrinfo* found = nullptr;
    if (getaddrinfo(variable(environment::host), variable(environment::port), &hints, &found) !=
        0) {
        return false;
    }
    size = found->ai_addrlen;
    std::memcpy(&server, found->ai_addr, size);
    freeaddrinfo(found);
    return true;
}

}  // namespace

bool Settings::load_prefixes() {
    std::array<char, 32> name{};
    const std::size_t stem = std::strlen(environment::prefix);
    std::memcpy(name.data(), environment::prefix, stem);
    while (prefix_count < prefixes.size() && copy_variable(name.data(), prefixes[prefix_count]) &&
           prefixes[prefix_count][0] == '/') {
        std::to_chars(name.data() + stem, &name.back(), ++prefix_count + 1);
    }
    return prefix_count > 0;
}

bool Settings::load() {
    weight = number_in(environment::weight);
    period_ns = number_in(environment::period_ns);
    timeout = Duration(number_in(environment::timeout_ns));
    warns_of_unseen = number_in(environment::warns_of_unseen) != 0;
    return timeout > Duration{} && load_prefixes() &&
           copy_variable(environment::job_class, job_class) &&
           copy_variable(environment::job, job) && copy_variable(environment::token, token) &&
           copy_variable(environment::outage_file, outage_file) && load_server(server, server_size);
}

}  // namespace wfq::coord::preload
