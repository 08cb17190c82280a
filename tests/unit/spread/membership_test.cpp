// SPDX-License-Identifier: MIT
#include "fixture.hpp"

#include <future>

namespace wfq::spread {
namespace {

class SpreadMembership : public SpreadStore {
protected:
    SpreadMembership() { store_bytes("f", content); }

    TargetNumber add(const fs::path& target) {
        Store store(path);
        return add_target(store, target);
    }

    Drained drain(TargetNumber number, bool allow_loss = false) {
        Store store(path);
        return drain_target(store, number, allow_loss);
    }

    const std::string content = noise(40 * object_bytes);
};

TEST_F(SpreadMembership, AnAddedTargetTakesItsShareOfNewFilesOnly) {
    EXPECT_EQ(add(root / "e"), 4);
    EXPECT_EQ(add(root / "e/"), 4);
    EXPECT_THAT(store_bytes("g", content).objects_on_target, ElementsAre(8, 8, 8, 8, 8));
    EXPECT_THAT(error_of([&] { rebuild(path, targets, false); }), HasSubstr("has 5 targets"));
    targets.push_back(root / "e");
    rebuild(path, targets, false);
    EXPECT_EQ(settle_all().moved, 0);
    EXPECT_TRUE(fetch("f") == content);
    EXPECT_TRUE(fetch("g") == content);
}

TEST_F(SpreadMembership, AReplacementThatComesFirstTakesTheObjects) {
    targets.push_back(root / "e");
    add(targets[4]);
    EXPECT_EQ(drain(1).objects.moved, 10);
    EXPECT_TRUE(fs::is_empty(targets[1]));
    EXPECT_EQ(files_on(4).size(), 10);
    EXPECT_EQ(Store(path).list().at(0).redirected, 0);
    EXPECT_THAT(store_bytes("g", content).objects_on_target, ElementsAre(10, 0, 10, 10, 10));
    targets.erase(targets.begin() + 1);
    EXPECT_THAT(rebuild(path, targets, false).problems, IsEmpty());
    EXPECT_TRUE(fetch("f") == content);
    EXPECT_THAT(remove_names({"f", "g"}), IsEmpty());
    EXPECT_EQ(files_on_targets(), 0);
}

TEST_F(SpreadMembership, AReplacementThatComesSecondIsFilledBySettle) {
    EXPECT_TRUE(drain(1).has_left);
    EXPECT_EQ(add(targets[1]), 1);
    EXPECT_EQ(settle_all().moved, 10);
    EXPECT_EQ(files_on(1).size(), 10);
    EXPECT_TRUE(fetch("f") == content);
}

TEST_F(SpreadMembership, EveryFirstTargetCanGo) {
    add(root / "e");
    for (const TargetNumber number : {0, 1, 2, 3}) {
        EXPECT_TRUE(drain(number).has_left);
    }
    EXPECT_THAT(error_of([&] { drain(4); }), HasSubstr("is the last"));
    rebuild(path, {root / "e"}, false);
    EXPECT_TRUE(fetch("f") == content);
}

TEST_F(SpreadMembership, DrainFindsWhatAKilledSettleBroughtHome) {
    tamper("UPDATE objects SET target = 2 WHERE home = 1");
    EXPECT_EQ(drain(1).objects.stuck, 0);
    EXPECT_TRUE(fetch("f") == content);
}

TEST_F(SpreadMembership, ATargetWithADamagedObjectStaysUntilTheLossIsAllowed) {
    replace_file(files_on(1).front(), "damaged");
    const Drained refused = drain(1);
    EXPECT_FALSE(refused.has_left);
    EXPECT_THAT(refused.objects.problems, ElementsAre(HasSubstr("checksum")));
    EXPECT_EQ(store_bytes("g", content).objects_on_target[1], 0);
    add(targets[1]);
    EXPECT_EQ(store_bytes("h", content).objects_on_target[1], 10);
    EXPECT_TRUE(drain(1, true).has_left);
    EXPECT_THAT(verify_all().damage, ElementsAre(testing::Field(&Damage::name, "f")));
}

TEST_F(SpreadMembership, LossIsNotAllowedForWantOfRoom) {
    for (const int other : {0, 2, 3}) {
        fs::rename(Target::root_in(targets[other]) / "objects", away(other));
    }
    EXPECT_FALSE(drain(1, true).has_left);
    EXPECT_EQ(files_on(1).size(), 10);
}

TEST_F(SpreadMembership, ALostTargetThatComesBackIsAStranger) {
    unmount(1);
    EXPECT_THAT(error_of([&] { drain(2); }), HasSubstr("must be there"));
    EXPECT_FALSE(drain(1).has_left);
    EXPECT_EQ(drain(1, true).objects.stuck, 10);
    EXPECT_THAT(remove_names({"f"}), IsEmpty());
    EXPECT_EQ(add(root / "e"), 1);
    mount(1);
    EXPECT_THAT(error_of([&] { rebuild(path, targets, false); }), HasSubstr("has been drained"));
    EXPECT_THAT(error_of([&] { add(targets[1]); }), HasSubstr("former target"));
}

TEST_F(SpreadMembership, AddSparesWhatIsNotItsOwn) {
    init(root / "second", {root / "e"}, {});
    EXPECT_THAT(error_of([&] { add(root / "e"); }), HasSubstr("another store"));
    const Files mine{{"wfq-spread/notes", "mine"}};
    EXPECT_THAT(error_of([&] { add(folder_of(mine)); }), HasSubstr("something other"));
    EXPECT_EQ(files_in(root / "source"), mine);
    EXPECT_THAT(error_of([&] { add(root / "unmounted/x"); }), HasSubstr("cannot create"));
    EXPECT_EQ(Store(path).catalog().membership().paths.size(), 4);
}

TEST_F(SpreadMembership, AGetFollowsObjectsToATargetThatIsNewToIt) {
    const Store store(path);
    const Held held = store.hold({"f"});
    const FileDescriptor output = memory_file();
    get_stream(store, first_of(held), output.get(), [&](Bytes done) {
        if (done.count == object_bytes) {
            add(root / "e");
            EXPECT_TRUE(drain(1).has_left);
        }
    });
    EXPECT_TRUE(content_of(output) == content);
}

TEST_F(SpreadMembership, DrainWaitsForAPutThatHasBegun) {
    std::future<Drained> drained;
    const auto start_drain = [&](Bytes done) {
        if (done.count == object_bytes) {
            drained = std::async(std::launch::async, [&] { return drain(1); });
            while (Store(path).catalog().membership().draining == 0) {
                std::this_thread::yield();
            }
        }
    };
    store_bytes("g", content, {placement::Policy::rr, {}, start_drain});
    EXPECT_EQ(drained.get().objects.moved, 20);
    EXPECT_TRUE(fetch("g") == content);
}

}  // namespace
}  // namespace wfq::spread
