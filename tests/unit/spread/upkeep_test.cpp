// SPDX-License-Identifier: MIT
#include "fixture.hpp"

namespace wfq::spread {
namespace {

class SpreadUpkeep : public SpreadStore {
protected:
    /// Stores "f" with the two objects of target 1 redirected to target 2.
    SpreadUpkeep() : content(noise(8 * object_bytes)) {
        unmount(1);
        store_bytes("f", content);
        mount(1);
    }

    [[nodiscard]] std::uint64_t redirected() const { return Store(path).list().at(0).redirected; }

    std::string content;
};

TEST_F(SpreadUpkeep, SettleMovesObjectsHomeOnceHomeIsBack) {
    unmount(1);
    EXPECT_EQ(settle_all().stuck, 2);
    EXPECT_TRUE(fetch("f") == content);
    mount(1);
    EXPECT_EQ(settle_all().moved, 2);
    EXPECT_EQ(redirected(), 0);
    EXPECT_EQ(files_on(1).size(), 2);
    EXPECT_EQ(files_on(2).size(), 2);
    EXPECT_TRUE(fetch("f") == content);
}

TEST_F(SpreadUpkeep, ASettleThatNeverReachedTheCatalogIsHarmless) {
    settle_all();
    tamper("UPDATE objects SET target = 2 WHERE home = 1");
    EXPECT_TRUE(fetch("f") == content);
    EXPECT_EQ(settle_all().moved, 2);
    EXPECT_TRUE(fetch("f") == content);
}

TEST_F(SpreadUpkeep, TheMaintainerWaitsForTransfers) {
    const auto at_once = [] { return true; };
    FileDescriptor transfer = Locks(path).share(transfer_guard);
    EXPECT_FALSE(settle_when_idle(path, at_once));
    EXPECT_EQ(redirected(), 2);
    transfer.reset();
    EXPECT_TRUE(settle_when_idle(path, at_once));
    EXPECT_EQ(redirected(), 0);
}

TEST_F(SpreadUpkeep, RebuildRecoversRedirectsFromMovedTargets) {
    fs::remove_all(path);
    fs::rename(targets[0], root / "moved");
    EXPECT_EQ(rebuild(path, {targets[3], root / "moved", targets[2], targets[1]}, false).files, 1);
    EXPECT_EQ(redirected(), 2);
    EXPECT_TRUE(fetch("f") == content);
}

TEST_F(SpreadUpkeep, RebuildPassesOverTornCopies) {
    for (const int other : {0, 3}) {
        for (const fs::path& object : files_on(2)) {
            replace_file(files_on(other)[0].parent_path() / object.filename(), "torn");
        }
    }
    rebuild(path, targets, false);
    EXPECT_TRUE(fetch("f") == content);
}

TEST_F(SpreadUpkeep, RebuildWithoutATargetMustBeAskedFor) {
    const Paths three(targets.begin(), targets.end() - 1);
    EXPECT_THAT(error_of([&] { rebuild(path, three, false); }), HasSubstr("has 4 targets"));
    EXPECT_THAT(rebuild(path, three, true).problems,
                testing::ElementsAre(HasSubstr("2 of its 8 objects")));
    EXPECT_THAT(error_of([&] { fetch("f"); }), HasSubstr("target 3"));
    settle_all();
    rebuild(path, targets, false);
    EXPECT_TRUE(fetch("f") == content);
}

TEST_F(SpreadUpkeep, AFileRemovedWhileATargetWasAwayStaysRemoved) {
    unmount(0);
    EXPECT_EQ(remove_names({"f"}).size(), 1);
    mount(0);
    EXPECT_EQ(rebuild(path, targets, false).files, 0);
    settle_all();
    EXPECT_EQ(files_on_targets(), 0);
}

TEST_F(SpreadUpkeep, RemoveIsAllOrNothing) {
    EXPECT_THAT(error_of([&] { remove_names({"f", "typo"}); }), HasSubstr("'typo'"));
    EXPECT_TRUE(fetch("f") == content);
}

TEST_F(SpreadUpkeep, ABadCatalogIsRefusedAndCanBeRebuilt) {
    for (const auto& [sql, complaint] :
         {std::pair{"UPDATE parcels SET bytes = 4096", "does not account"},
          {"DELETE FROM objects WHERE number = 7", "does not account"},
          {"UPDATE objects SET target = 9", "damaged"},
          {"UPDATE store SET object_bytes = 0", "damaged"},
          {"PRAGMA user_version = 3", "schema version 3"}}) {
        tamper(sql);
        EXPECT_THAT(error_of([&] { fetch("f"); }), HasSubstr(complaint));
        rebuild(path, targets, false);
    }
    replace_file(Catalog::file_in(path), noise(10'000));
    EXPECT_THAT(error_of([&] { fetch("f"); }), HasSubstr("not a database"));
    rebuild(path, targets, false);
    EXPECT_TRUE(fetch("f") == content);
}

TEST_F(SpreadUpkeep, SwappedMountsAreNoticed) {
    unmount(0);
    unmount(3);
    fs::rename(away(0), Target::root_in(targets[3]));
    EXPECT_THAT(error_of([&] { fetch("f"); }), HasSubstr("another target is mounted"));
}

TEST_F(SpreadUpkeep, ARefusedInitLeavesNothing) {
    const auto refusal = [&](const Paths& given, std::optional<Bytes> size = {}) {
        return error_of([&] { init(root / "second", given, size); });
    };
    EXPECT_THAT(refusal({root / "e", targets[0]}), HasSubstr("already a target"));
    EXPECT_THAT(refusal({root / "e", root / "e/"}), HasSubstr("given twice"));
    EXPECT_THAT(refusal({root / "e"}, Bytes{1}), HasSubstr("out of range"));
    EXPECT_THAT(error_of([&] { init(path, {root / "e"}, {}); }), HasSubstr("already a store"));
    EXPECT_EQ(list_folder(root).size(), 5);
    EXPECT_TRUE(fetch("f") == content);
}

TEST_F(SpreadUpkeep, RebuildSparesAnotherStoresCatalog) {
    init(root / "second", {root / "e"}, {});
    EXPECT_THAT(error_of([&] { rebuild(path, {root / "e"}, false); }), HasSubstr("another store"));
}

}  // namespace
}  // namespace wfq::spread
