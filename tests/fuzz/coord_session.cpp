// SPDX-License-Identifier: MIT
// links: wfq_coord
#include "coord/session.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace wfq::coord;
    static Arbiter arbiter{Rules{}};
    static Time now{};
    Session session(arbiter, {}, [](std::string_view) {});
    // Half of the inputs are given a greeting, which is hard to guess.
    std::string input(data, data + size);
    if (size % 2 == 0) {
        input.insert(0, protocol::Encoded(protocol::Hello{.weight = 1, .job = "job"}).bytes());
    }
    bool open = true;
    for (std::size_t at = 0; open && at < input.size();) {
        protocol::Inbox& inbox = session.inbox();
        const std::size_t count = input.copy(inbox.space(), std::min(inbox.room(), size_t{7}), at);
        inbox.received(count);
        at += count;
        now += std::chrono::milliseconds(1);
        open = session.receive(now);
        arbiter.advance(now);
    }
    session.end(now);
    return 0;
}
