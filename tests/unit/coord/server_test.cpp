// SPDX-License-Identifier: MIT
#include "fixture.hpp"

#include <sys/prctl.h>
#include <sys/wait.h>

#include <random>

namespace wfq::coord {
namespace {

using CoordServer = WithServer;
using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(CoordAddress, ReadsEachForm) {
    EXPECT_EQ(to_string(Address::parse(":7")), "127.0.0.1:7");
    EXPECT_EQ(Address::parse("[::1]:7").host, "::1");
    EXPECT_TRUE(Address::parse("./socket").is_path());
    for (const char* bad : {"", "host", "host:", "host:65536", "host:-1", "::1:7"}) {
        EXPECT_THROW(Address::parse(bad), Error) << bad;
    }
    EXPECT_THROW(Address::parse(std::string(200, '/')), Error);
    EXPECT_TRUE(Endpoint::resolve(Address::parse(default_address)).is_local());
}

TEST(CoordProtocol, VersionOneKeepsItsBytes) {
    using namespace std::string_literals;
    EXPECT_EQ(
        Peer::bytes(protocol::Hello{
            .preamble = {.version = 1}, .weight = 3, .period_ns = 258, .job = "j", .token = "tk"}),
        "\1\0\x27\0WFQCOORD\1\0\0\0\0\0\0\0\3\0\0\0\0\0\0\0\2\1\0\0\0\0\0\0\1\0j\2\0tk"s);
}

TEST_F(CoordServer, TellsAVersionOneClientNothingNew) {
    start();
    Peer peer(address);
    peer.send(Peer::bytes(protocol::Hello{.preamble = {.version = 1}, .weight = 3, .job = "old"}) +
              Peer::bytes(protocol::Ask{1, 0, 1, 0}));
    EXPECT_EQ(peer.await(protocol::Welcome::type), "");
    EXPECT_EQ(peer.await(protocol::Grant::type), "");
    peer.send(Peer::bytes(protocol::StatusQuery{}) + Peer::bytes(protocol::Unseen{}));
    EXPECT_TRUE(peer.await(JobStatus::type));
    EXPECT_FALSE(peer.await(decltype(JobStatus::details)::type));
}

TEST_F(CoordServer, AMalformedMessageCostsOnlyItsOwnConnection) {
    start({.lease = std::chrono::hours(1)}, ":0");
    Peer bystander(address);
    bystander.take_grant("bystander");
    const std::string hello = Peer::hello("bad");
    const std::string ask = Peer::bytes(protocol::Ask{2, 0, 1, 0});
    const std::vector<std::pair<std::string, std::string>> cases{
        {"GET / HTTP/1.0\r\n\r\n", "greeting"},
        {ask, "greeting"},
        {Peer::bytes(protocol::Preamble{.version = 3}), "versions 1 to 2, not 3"},
        {Peer::bytes(protocol::Preamble{}), "malformed"},
        {Peer::hello("\033[2J"), "printable"},
        {Peer::hello(std::string(129, 'x')), "128 bytes"},
        {Peer::bytes(protocol::Hello{.weight = 0, .job = "bad"}), "weight"},
        {Peer::hello("") + ask, "out of place"},
        {hello + hello, "out of place"},
        {hello + "\4\1\xff\xff", "too long"},
        {hello + ask + ask, "only one"},
        {hello + ask + Peer::bytes(protocol::Done{}), "before its grant"},
        {hello + Peer::bytes(protocol::Ask{1, 0, UINT64_MAX, 0}), "out of range"},
        {hello + Peer::bytes(protocol::Done{UINT64_MAX, 0}), "out of range"}};
    for (const auto& [bytes, reason] : cases) {
        Peer peer(address);
        peer.send(bytes);
        EXPECT_THAT(peer.await(protocol::Refusal::type).value_or(""), HasSubstr(reason));
        EXPECT_FALSE(peer.await(0));
    }
    EXPECT_EQ(query_status(address, token).server.waiting, 0);
    for (const char byte : Peer::bytes(protocol::Done{1, 0}) + ask) {
        bystander.send({byte});
    }
    EXPECT_TRUE(bystander.await(protocol::Grant::type));
}

TEST_F(CoordServer, NeedsATokenBeyondLoopback) {
    // Refused before any socket is made.
    EXPECT_THAT([&] { start({}, "0.0.0.0:0"); }, ThrowsMessage<Error>(HasSubstr("no token")));
    replace_file(folder / "token", "short\n");
    EXPECT_THROW(read_token(folder / "token"), Error);
    replace_file(folder / "token",
                 "\xef\xbb\xbf"
                 "0123456789abcdef\r\n");
    token = read_token(folder / "token");
    start();
    for (const std::string& wrong : {std::string(), token.substr(0, 15), token + token}) {
        EXPECT_THAT([&] { query_status(address, wrong); },
                    ThrowsMessage<Error>(HasSubstr("token")));
    }
    EXPECT_EQ(query_status(address, "0123456789abcdef").server.policy, "wfq");
}

TEST_F(CoordServer, ReplacesOnlyADeadServersSocket) {
    replace_file(address.host, "precious");
    EXPECT_THROW(start(), Error);
    EXPECT_EQ(read_file(address.host), "precious");
    unlink(address.host.c_str());
    {
        const Endpoint endpoint = Endpoint::resolve(address);
        const FileDescriptor dead(socket(AF_UNIX, SOCK_STREAM, 0));
        ASSERT_EQ(bind(dead.get(), endpoint.data(), endpoint.size), 0);
    }
    start();
    EXPECT_THROW(Server(address, {}, {}), Error);
    EXPECT_NO_THROW(query_status(address, token));
    stop();
    EXPECT_FALSE(is_present(address.host));
}

TEST_F(CoordServer, AStalledHolderBlocksNobodyUnderAnyPolicyOrMode) {
    for (const char* policy : sched::policy_names()) {
        for (const bool predict : {false, true}) {
            start({.policy = policy, .predict = predict, .lease = std::chrono::milliseconds(20)});
            Peer stalled(address);
            stalled.take_grant("stalled");
            Peer(address).take_grant("next");
            EXPECT_EQ(query_status(address, token).jobs.size(), 2) << policy;
            stop();
        }
    }
}

/// Ends with status 0 after `requests` requests, or with none given, runs until it is killed.
[[noreturn]] void be_a_client(const Address& address, int number, std::optional<int> requests) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    close_range(3, ~0U, 0);
    Peer peer(address);
    peer.send(Peer::hello((requests ? "survivor" : "victim") + std::to_string(number % 50)));
    for (int made = 0; made != requests; ++made) {
        peer.send(Peer::bytes(protocol::Ask{protocol::Number(number), 0, 4U << 20U, 0}));
        if (!peer.await(protocol::Grant::type)) {
            _exit(1);
        }
        if (!requests && number % 20 == 0) {
            pause();
        }
        peer.send(Peer::bytes(protocol::Done{1, 0}));
    }
    _exit(0);
}

TEST_F(CoordServer, Serves500ClientsWhileSomeAreKilled) {
    // Forked before the server has a thread. No lease will run out: death alone must free a grant.
    server.emplace(Address::parse(":0"), token, Rules{.lease = std::chrono::hours(1)});
    address = server->address();
    std::optional<Peer> gate(address);
    gate->send(Peer::hello("gate") + Peer::bytes(protocol::Ask{0, 0, 4U << 20U, 0}));
    std::vector<pid_t> victims;
    std::vector<pid_t> survivors;
    for (int number = 0; number < 500; ++number) {
        const bool doomed = number % 5 == 0;
        const pid_t child = fork();
        ASSERT_GE(child, 0);
        if (child == 0) {
            be_a_client(address, number, doomed ? std::nullopt : std::optional(10));
        }
        (doomed ? victims : survivors).push_back(child);
    }
    thread = std::jthread([this] { server->run(); });
    status_when([](const Status& status) { return status.server.waiting == 500; });
    gate.reset();

    std::shuffle(victims.begin(), victims.end(), std::mt19937(1));
    for (const pid_t victim : victims) {
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
        kill(victim, SIGKILL);
        waitpid(victim, nullptr, 0);
    }
    for (const pid_t survivor : survivors) {
        int status = -1;
        waitpid(survivor, &status, 0);
        EXPECT_EQ(status, 0);
    }
    const Status status = status_when_all_left();
    std::uint64_t served = 0;
    for (const JobStatus& job : status.jobs) {
        served += job.name.starts_with("survivor") ? job.read_bytes : 0;
    }
    EXPECT_EQ(served, 4000);
    EXPECT_EQ(status.server.waiting + status.server.in_flight, 0);
}

}  // namespace
}  // namespace wfq::coord
