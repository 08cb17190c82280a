// SPDX-License-Identifier: MIT
#include "fixture.hpp"
#include "spread/output_file.hpp"

#include <future>

namespace wfq::spread {
namespace {

TEST_F(SpreadStore, ReturnsWhatWasPutAtEverySizeAndPolicy) {
    for (const std::string_view policy : placement::policy_names) {
        for (const std::size_t size : {0, 1, 4095, 4096, 4097, 200'000}) {
            const std::string content = noise(size);
            store_bytes("f", content, {placement::policy_named(policy).value()});
            EXPECT_TRUE(fetch("f") == content) << policy << " " << size;
        }
    }
    EXPECT_EQ(files_on_targets(), 49 + 4) << "only the last version's objects and manifests";
}

TEST_F(SpreadStore, StoresMoreObjectsThanOneBatchOfTheCatalog) {
    std::string content = noise(object_bytes + 1);
    while (content.size() <= Catalog::batch * object_bytes) {
        content += content;
    }
    content.resize((Catalog::batch + 3) * object_bytes);
    EXPECT_EQ(store_bytes("f", content).objects, Catalog::batch + 3);
    EXPECT_TRUE(fetch("f") == content);
}

TEST_F(SpreadStore, NamesAreOnlyText) {
    const std::vector<std::string> odd{"../../../escaped", (root / "escaped").string(),
                                       "'; DROP TABLE files; --", "a\nb \x1b[2J\xff ", "."};
    for (const std::string& name : odd) {
        store_bytes(name, name);
    }
    rebuild(path, targets, false);
    for (const std::string& name : odd) {
        EXPECT_EQ(fetch(name), name);
    }
    EXPECT_EQ(list_folder(root).size(), 5);
    EXPECT_THAT(error_of([&] { store_bytes("", "x"); }), HasSubstr("1 to 1024"));
    EXPECT_THAT(error_of([&] { store_bytes(std::string(1025, 'n'), "x"); }), HasSubstr("has 1025"));
}

TEST_F(SpreadStore, AFailedPutKeepsTheOldVersionAndLeavesNothing) {
    store_bytes("f", "old");
    const PutOptions failing{.progress = [](Bytes) { throw Error("interrupted"); }};
    EXPECT_EQ(error_of([&] { store_bytes("f", noise(200'000), failing); }), "interrupted");
    EXPECT_EQ(fetch("f"), "old");
    EXPECT_EQ(files_on_targets(), 1 + 4);
}

TEST_F(SpreadStore, AnUnmountedTargetIsAvoidedOnPutAndNamedOnGet) {
    const std::string content = noise(8 * object_bytes);
    store_bytes("before", content);
    unmount(1);
    const PutResult result = store_bytes("during", content);
    EXPECT_THAT(result.avoided, testing::ElementsAre(HasSubstr(targets[1].string())));
    EXPECT_TRUE(fs::is_empty(targets[1])) << "nothing may land beneath the mount point";
    EXPECT_TRUE(fetch("during") == content);
    EXPECT_THAT(error_of([&] { fetch("before"); }), HasSubstr(targets[1].string()));
    for (const int target : {0, 2, 3}) {
        unmount(target);
    }
    EXPECT_THAT(error_of([&] { store_bytes("f", "x"); }), HasSubstr("no target can take"));
    EXPECT_THAT(error_of([&] { store_bytes("f", ""); }), HasSubstr("no target can take"));
}

TEST_F(SpreadStore, ATargetThatFailsMidwayIsEvacuated) {
    const std::string content = noise(200 * object_bytes);
    const auto lose_target = [&](Bytes done) {
        if (done.count == 60 * object_bytes) {
            fs::rename(Target::root_in(targets[2]) / "objects", away(2));
        }
    };
    const PutResult result = store_bytes("f", content, {placement::Policy::rr, {}, lose_target});
    EXPECT_EQ(result.objects_on_target[2], 0);
    EXPECT_TRUE(fetch("f") == content);
}

TEST_F(SpreadStore, DamageIsNamedAndNeverReturned) {
    const std::string content = noise(8 * object_bytes);
    store_bytes("f", content);
    const Paths victims = files_on(3);
    const std::string sound = read_file(victims[1]);
    std::string flipped = sound;
    flipped[100] ^= 1;
    for (const std::string& bad : {flipped, sound.substr(1), read_file(victims[0])}) {
        replace_file(victims[1], bad);
        Store store(path);
        const FileDescriptor output = memory_file();
        EXPECT_THAT(error_of([&] { get_stream(store, first_of(store.hold({"f"})), output.get()); }),
                    HasSubstr(targets[3].string()));
        EXPECT_TRUE(content.starts_with(content_of(output)));
        EXPECT_EQ(verify_all().damage.size(), 1);
    }
    replace_file(victims[1], sound);
    EXPECT_TRUE(verify_all().damage.empty());
}

TEST_F(SpreadStore, LinksOnATargetAreNotFollowed) {
    const fs::path objects = Target::root_in(targets[0]) / "objects";
    fs::remove(objects);
    fs::create_directory(root / "outside");
    fs::create_directory_symlink(root / "outside", objects);
    EXPECT_EQ(store_bytes("f", noise(8 * object_bytes)).avoided.size(), 1);
    EXPECT_TRUE(fs::is_empty(root / "outside"));
}

TEST_F(SpreadStore, AReaderKeepsItsVersionThroughAReplacement) {
    const std::string content = noise(8 * object_bytes);
    store_bytes("f", content);
    Store store(path);
    {
        const Held held = store.hold({"f"});
        store_bytes("f", "new");
        const FileDescriptor output = memory_file();
        get_stream(store, first_of(held), output.get());
        EXPECT_TRUE(content_of(output) == content);
    }
    sweep(store);
    EXPECT_EQ(files_on_targets(), 1 + 4);
}

TEST_F(SpreadStore, RacingPutsAndGetsSeeWholeVersions) {
    const auto version = [](char fill) { return std::string(6 * object_bytes + fill, fill); };
    store_bytes("f", version('a'));
    std::vector<std::future<void>> racers;
    for (const char fill : {'b', 'c', 'd'}) {
        racers.push_back(std::async(std::launch::async, [&, fill] {
            for (int round = 0; round < 10; ++round) {
                store_bytes("f", version(fill), {});
                const std::string got = fetch("f");
                EXPECT_TRUE(got == version(got.at(0)));
            }
        }));
    }
    for (auto& racer : racers) {
        racer.get();
    }
    const std::string last = fetch("f");
    rebuild(path, targets, false);
    EXPECT_TRUE(fetch("f") == last);
}

TEST_F(SpreadStore, ARangeGivesJustItsBytesAndReadsJustItsObjects) {
    const std::string content = noise(5 * object_bytes + 7);
    store_path("ck", folder_of({{"a", noise(100)}, {"f", content}, {"z", noise(100)}}));
    const Store store(path);
    const auto part = [&](const Range& range) {
        Held held = store.hold({"ck/f"});
        narrow(held, range);
        const FileDescriptor output = memory_file();
        get_stream(store, first_of(held), output.get());
        return content_of(output);
    };
    for (const std::size_t offset : {0, 1, 3995, 3996, 4096, 20486, 20487}) {
        EXPECT_TRUE(part({Bytes{offset}}) == content.substr(offset)) << offset;
        for (const std::size_t length : {0UL, 1UL, 4096UL, 9000UL, SIZE_MAX}) {
            EXPECT_TRUE(part({Bytes{offset}, Bytes{length}}) == content.substr(offset, length))
                << offset << " " << length;
        }
    }
    EXPECT_THAT(error_of([&] { part({Bytes{content.size() + 1}}); }), HasSubstr("past the end"));
    Held folder = store.hold({"ck"});
    EXPECT_THAT(error_of([&] { narrow(folder, {}); }), HasSubstr("one file"));

    unmount(static_cast<int>(first_of(folder).parcel.home(0)));
    EXPECT_TRUE(part({Bytes{4096}, Bytes{4096}}) == content.substr(4096, 4096));
}

TEST_F(SpreadStore, AnOutputFileChangesOnlyOnCommit) {
    const fs::path file = root / "out";
    replace_file(file, "old", 0600);
    write_all(OutputFile(file).fd(), "abandoned");
    EXPECT_EQ(read_file(file), "old");
    OutputFile output(file);
    write_all(output.fd(), "new");
    output.commit();
    EXPECT_EQ(read_file(file), "new");
    EXPECT_EQ(fs::status(file).permissions(), fs::perms{0600});
    EXPECT_EQ(list_folder(root).size(), 6);
}

}  // namespace
}  // namespace wfq::spread
