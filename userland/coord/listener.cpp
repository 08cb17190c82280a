// SPDX-License-Identifier: MIT
#include "coord/listener.hpp"

#include <unistd.h>

namespace wfq::coord {
namespace {

bool is_abandoned_socket(const Endpoint& endpoint) {
    std::error_code ignored;
    const FileDescriptor probe(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
    return is_socket(std::filesystem::symlink_status(endpoint.numeric().host, ignored)) &&
           connect(probe.get(), endpoint.data(), endpoint.size) != 0 && errno == ECONNREFUSED;
}

}  // namespace

Listener::Listener(const Endpoint& endpoint) : address_(endpoint.numeric()) {
    if (address_.is_path() && is_abandoned_socket(endpoint)) {
        unlink(address_.host.c_str());
    }
    socket_.reset(socket(endpoint.storage.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
    const int on = 1;
    Endpoint bound;
    if (!socket_ || setsockopt(socket_.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
        bind(socket_.get(), endpoint.data(), endpoint.size) != 0 ||
        listen(socket_.get(), SOMAXCONN) != 0 ||
        getsockname(socket_.get(), reinterpret_cast<sockaddr*>(&bound.storage), &bound.size) != 0) {
        const int code = errno;
        throw SystemError("listen on " + to_string(address_), code,
                          "give another address with --listen");
    }
    address_ = bound.numeric();
}

Listener::~Listener() {
    if (address_.is_path()) {
        unlink(address_.host.c_str());
    }
}

}  // namespace wfq::coord
