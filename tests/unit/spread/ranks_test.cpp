// SPDX-License-Identifier: MIT
// Many commands on one store. tests/long/spread/nodes.sh does the same across NFS.
#include "fixture.hpp"

#include <future>

namespace wfq::spread {
namespace {

using SpreadRanks = SpreadStore;

TEST_F(SpreadRanks, WriteOneCheckpointTogether) {
    Files all;
    for (int rank = 0; rank < 16; ++rank) {
        all[std::to_string(rank)] = noise(rank * 3000);
    }
    std::vector<std::future<void>> ranks;
    for (const auto& file : all) {
        ranks.push_back(std::async(std::launch::async,
                                   [&] { store_bytes("step/" + file.first, file.second, {}); }));
    }
    for (auto& rank : ranks) {
        rank.get();
    }
    EXPECT_TRUE(fetch_folder("step") == all);
}

TEST_F(SpreadRanks, ARebuildAgreesOnWhoWonARace) {
    const fs::path folder = folder_of({{"f", "folder"}, {"g", "folder"}});
    for (int round = 0; round < 20; ++round) {
        auto first = std::async(std::launch::async, [&] { store_path("ck", folder); });
        auto second = std::async(std::launch::async, [&] { store_bytes("ck/f", "second"); });
        store_bytes("ck/f", "third");
        first.get();
        second.get();
        const Files winner = fetch_folder("ck");
        rebuild(path, targets, false);
        ASSERT_EQ(fetch_folder("ck"), winner);
    }
}

TEST_F(SpreadRanks, ANodeWithASlowClockStillComesLater) {
    store_bytes("f", "from the future");
    tamper("UPDATE parcels SET committed = committed + 3600000000000");
    const std::int64_t ahead = Store(path).list().at(0).stored.parcel.committed;
    EXPECT_GT(store_bytes("f", "new").manifest.parcel.committed, ahead);
}

TEST_F(SpreadRanks, APutThatWasTakenForDeadDoesNotCommit) {
    store_bytes("f", "old");
    const PutOptions cut_off{
        .progress = [&](Bytes) { tamper("DELETE FROM parcels WHERE state = 0"); }};
    EXPECT_THAT(error_of([&] { store_bytes("f", noise(9000), cut_off); }),
                HasSubstr("lost its lock"));
    EXPECT_EQ(fetch("f"), "old");
    EXPECT_EQ(files_on_targets(), 1 + 4);
}

TEST(SpreadLocks, MountsThatKeepLocksToThemselvesAreKnown) {
    const auto hides = [](const char* type, const char* options) {
        return hides_locks({{}, "/shared", type, "server:/", options});
    };
    EXPECT_TRUE(hides("nfs", "rw,vers=3,nolock,local_lock=all"));
    EXPECT_TRUE(hides("nfs4", "rw,local_lock=posix"));
    EXPECT_TRUE(hides("lustre", "rw,localflock"));
    EXPECT_FALSE(hides("nfs4", "rw,local_lock=none"));
    EXPECT_FALSE(hides("nfs4", "rw,local_lock=flock"));
    EXPECT_FALSE(hides("ext4", "rw"));
}

}  // namespace
}  // namespace wfq::spread
