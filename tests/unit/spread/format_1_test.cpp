// SPDX-License-Identifier: MIT
// A store that release 0.1.0 made; format-1/make-store.sh tells how, and what is in it.
#include "fixture.hpp"
#include "system/process.hpp"

#include <fcntl.h>
#include <sys/fsuid.h>

#include <future>

namespace wfq::spread {
namespace {

class SpreadFormatOne : public SpreadStore {
protected:
    SpreadFormatOne() {
        const fs::path old = root / "old";
        make_folder(old);
        const std::string archive = WFQ_SOURCE_DIR "/tests/unit/spread/format-1/store.tar.gz";
        EXPECT_EQ(capture({"tar", "xzf", archive, "-C", old}).status, 0);
        path = old / "store";
        targets = {old / "a", old / "b", old / "c"};
        tamper("UPDATE targets SET path = replace(path, '/tmp/wfq-format-1', '" + old.string() +
               "')");
    }

    /// What seq prints.
    static std::string count_to(int last) {
        std::string text;
        for (int number = 1; number <= last; ++number) {
            text += std::to_string(number) + '\n';
        }
        return text;
    }

    void expect_whole() {
        Files found;
        for (const std::string& name : names()) {
            found[name] = fetch(name);
        }
        EXPECT_TRUE(found == expected);
        EXPECT_THAT(verify_all().damage, IsEmpty());
    }

    Files expected{{"dir", count_to(40)},
                   {"dir/inner", count_to(50)},
                   {"empty", ""},
                   {"half-settled", count_to(4000)},
                   {"odd \n\xff/../name", count_to(30)},
                   {"redirected", count_to(6000)},
                   {"replaced", count_to(20)},
                   {"striped", count_to(5000)}};
};

TEST_F(SpreadFormatOne, OpensWholeAndItsLeftoversAreFreed) {
    const Files untouched = files_in(targets[0]);
    expect_whole();
    EXPECT_TRUE(files_in(targets[0]) == untouched);
    const Listed redirected = Store(path).list({"redirected"}).at(0);
    EXPECT_EQ(redirected.redirected, 3);
    EXPECT_EQ(redirected.stored.parcel.committed, 1798200129241060239);
    EXPECT_EQ(settle_all().moved, 5);
    expect_whole();
    remove_names(names());
    EXPECT_EQ(files_on_targets(), 0);
}

TEST_F(SpreadFormatOne, IsRebuiltFromItsTargets) {
    fs::remove_all(path);
    EXPECT_THAT(rebuild(path, targets, false).problems, IsEmpty());
    expect_whole();
    EXPECT_EQ(settle_all().moved, 3);
}

TEST_F(SpreadFormatOne, TakesNewFilesAndNewTargets) {
    store_bytes("replaced", expected["replaced"] = "new");
    {
        Store store(path);
        add_target(store, root / "e");
        EXPECT_TRUE(drain_target(store, 1, false).has_left);
    }
    expect_whole();
    rebuild(path, {targets[0], targets[2], root / "e"}, false);
    expect_whole();
}

TEST_F(SpreadFormatOne, IsUpgradedOnceByManyRanks) {
    std::vector<std::future<std::string>> ranks(8);
    for (auto& rank : ranks) {
        rank = std::async(std::launch::async, [&] { return fetch("striped"); });
    }
    for (auto& rank : ranks) {
        EXPECT_TRUE(rank.get() == expected["striped"]);
    }
}

TEST_F(SpreadFormatOne, IsListedWithoutTheRightToWrite) {
    const std::string before = read_file(Catalog::file_in(path));
    fs::permissions(Catalog::file_in(path), fs::perms{0444});
    fs::permissions(path / "lock", fs::perms{0444});
    for (const fs::path& folder : {root, path.parent_path(), path}) {
        fs::permissions(folder, fs::perms{0755});
    }
    // Modes do not bind root. For any other user this does nothing.
    constexpr uid_t nobody = 65534;
    const int usual = setfsuid(nobody);
    const bool is_bound = !FileDescriptor(open((path / "lock").c_str(), O_WRONLY));
    std::size_t listed = 0;
    const std::string failure = error_of([&] { listed = names().size(); });
    setfsuid(usual);
    EXPECT_EQ(failure, "");
    EXPECT_EQ(listed, expected.size());
    if (is_bound) {
        EXPECT_TRUE(read_file(Catalog::file_in(path)) == before);
    }
}

}  // namespace
}  // namespace wfq::spread
