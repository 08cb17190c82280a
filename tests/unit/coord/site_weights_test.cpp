// SPDX-License-Identifier: MIT
#include "coord/site_weights.hpp"

#include "fixture.hpp"

namespace wfq::coord {
namespace {

TEST(SiteWeights, TheMostSpecificRulePrevails) {
    SiteWeights site = SiteWeights::parse(
        "\xef\xbb\xbf"
        "default = 5\r\n[classes]\r\nhigh = 300\r\n[jobs]\r\n\"a.b\" = 7\r\n17 = 9",
        "file");
    EXPECT_EQ(site.choose("a.b", "high", Weight(1)).weight, Weight(7));
    EXPECT_EQ(site.choose("17", "", Weight(1)).weight, Weight(9));
    EXPECT_EQ(site.choose("other", "high", Weight(1)).weight, Weight(300));
    EXPECT_EQ(site.choose("other", "low", Weight(1)).weight, Weight(5));
    site = SiteWeights::parse(read_file(WFQ_SOURCE_DIR "/userland/coord/site/coord-weights.toml"),
                              "file");
    EXPECT_EQ(site.choose("other", "low", Weight(1)).weight, Weight(1));
}

TEST(SiteWeights, AMistakeIsRefusedWithItsLine) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"version = 2", "file:1: this wfq-coord reads only version 1"},
        {"\nhigh = 3", "file:2: unknown key \"high\""},
        {"jobs = 3", "file:1: classes and jobs must be tables"},
        {"[jobs]\nsim.1 = 3", "file:2: a table stands where"},
        {"[jobs]\na = 0", "file:2: this is not a weight"},
        {"[jobs]\na = 10001", "file:2: this is not a weight"},
        {"default = true", "file:1: this is not a weight"},
        {"[jobs]\na = 1\na = 2", "file:3: "},
        {std::string(6000, '.'), "dots"}};
    for (const auto& mistake : cases) {
        EXPECT_THAT([&] { SiteWeights::parse(mistake.first, "file"); },
                    testing::ThrowsMessage<Error>(testing::HasSubstr(mistake.second)));
    }
}

using FollowedWeights = WithServer;

TEST_F(FollowedWeights, AChangeReachesARunningJob) {
    replace_file(folder / "weights", "[classes]\nhigh = 300");
    server.emplace(address, token, Rules{});
    server->follow_weights(folder / "weights");
    thread = std::jthread([this] { server->run(); });
    Peer peer(address);
    peer.send(Peer::bytes(protocol::Hello{.weight = 1, .job = "job", .job_class = "high"}));
    peer.await(protocol::Welcome::type);
    const JobStatus job = query_status(address, token).jobs.at(0);
    EXPECT_EQ(job.weight, 300);
    EXPECT_EQ(job.details.weight_source, "class");

    replace_file(folder / "weights", "[jobs]\njob = 20");
    EXPECT_NO_THROW(status_when([](const Status& now) { return now.jobs.at(0).weight == 20; }));
}

TEST_F(FollowedWeights, AMistakeOrAMissingFileIsToldOnce) {
    WeightsFile file(folder / "weights");
    EXPECT_THROW(file.read_if_changed(), Error);
    EXPECT_FALSE(file.read_if_changed());
    replace_file(folder / "weights", "default = ");
    EXPECT_THROW(file.read_if_changed(), Error);
    EXPECT_FALSE(file.read_if_changed());
    replace_file(folder / "weights", "default = 3");
    EXPECT_TRUE(file.read_if_changed());
    EXPECT_FALSE(file.read_if_changed());
}

}  // namespace
}  // namespace wfq::coord
