// SPDX-License-Identifier: MIT
#include "fixture.hpp"
#include "spread/attributes.hpp"

#include <fcntl.h>

namespace wfq::spread {
namespace {

class SpreadFolder : public SpreadStore {
protected:
    static Attributes attributes_at(const fs::path& file) {
        struct stat status {};
        EXPECT_EQ(lstat(file.c_str(), &status), 0) << file;
        Attributes found = attributes_of(status);
        found.mode = status.st_mode;
        // Reading a file moves its access time.
        found.accessed = 0;
        return found;
    }

    const Files files{{"a", noise(3 * object_bytes)},
                      {"empty", ""},
                      {"sub/.hidden", "h"},
                      {"sub/b", noise(5 * object_bytes + 1)}};
};

TEST_F(SpreadFolder, ComesBackWithItsModesTimesAndLinks) {
    const fs::path source = folder_of(files);
    fs::create_directory(source / "void");
    fs::create_symlink("../nowhere", source / "link");
    chmod((source / "a").c_str(), 0600);
    chmod((source / "sub/b").c_str(), 0451);
    chmod((source / "sub").c_str(), 0750);
    std::int64_t time = -1'500'000'001;
    const std::vector<std::string> parts{"a", "empty", "sub/b", "sub", "void", "link", "."};
    for (const std::string& part : parts) {
        set_link_times(source / part, {0, 77, time});
        time += 1'000'000'007;
    }
    store_path("ck", source);
    for (const char* copy : {"before", "after"}) {
        fetch_to({"ck"}, root / copy);
        for (const std::string& part : parts) {
            EXPECT_EQ(attributes_at(root / copy / part), attributes_at(source / part)) << part;
        }
        EXPECT_EQ(fs::read_symlink(root / copy / "link"), "../nowhere");
        EXPECT_TRUE(files_in(root / copy) == files);
        rebuild(path, targets, false);
    }
    fetch_to({"ck/a"}, root / "one");
    EXPECT_EQ(attributes_at(root / "one"), attributes_at(source / "a"));
    EXPECT_EQ(verify_all().files, 5);
    EXPECT_THAT(verify_all().damage, IsEmpty());
}

TEST_F(SpreadFolder, SetUserIdIsNotHandedOn) {
    chmod((folder_of(files) / "a").c_str(), 06755);
    store_path("a", root / "source/a");
    fetch_to({"a"}, root / "one");
    EXPECT_EQ(attributes_at(root / "one").mode, S_IFREG | 0755);
}

TEST_F(SpreadFolder, SmallFilesShareObjectsAndOneManifest) {
    Files small;
    for (int number = 0; number < 300; ++number) {
        small[std::to_string(number)] = noise(100);
    }
    store_path("ck", folder_of(small));
    EXPECT_EQ(files_on_targets(), 8 + 4);
    EXPECT_TRUE(fetch_folder("ck") == small);
}

TEST_F(SpreadFolder, IsReplacedWholeAndSparesItsNeighbours) {
    store_path("ck", folder_of(files));
    for (const char* name : {"ck/later", "ck.", "ck0", "ck2/x"}) {
        store_bytes(name, "x");
    }
    store_path("ck/", folder_of({{"new", "n"}}));
    EXPECT_THAT(names(), ElementsAre("ck", "ck.", "ck/new", "ck0", "ck2/x"));
    EXPECT_EQ(files_on_targets(), 4 * (1 + 4));
    EXPECT_THAT(error_of([&] { store_bytes("ck", "x"); }), HasSubstr("stored folder"));
}

TEST_F(SpreadFolder, AFailedPutChangesNothing) {
    store_path("ck", folder_of(files));
    const std::size_t before = files_on_targets();
    Input input;
    input.add_path("ck", folder_of({{"a", noise(40 * object_bytes)}, {"vanishes", "v"}}));
    fs::remove(root / "source/vanishes");
    Store store(path);
    EXPECT_THAT(error_of([&] { put(store, input); }), HasSubstr("vanishes"));
    mkfifo((root / "source/fifo").c_str(), 0600);
    EXPECT_THAT(error_of([&] { store_path("ck", root / "source"); }), HasSubstr("fifo is not"));
    EXPECT_TRUE(fetch_folder("ck") == files);
    EXPECT_EQ(files_on_targets(), before);
}

TEST_F(SpreadFolder, AFailedGetWritesNothing) {
    store_path("ck", folder_of(files));
    store_bytes("f", "new");
    const Files mine{{"f", "old"}};
    const fs::path out = folder_of(mine, "out");
    replace_file(files_on(0).front(), "damaged");
    EXPECT_THAT(error_of([&] { fetch_to({"f", "ck"}, out); }), HasSubstr("checksum"));
    EXPECT_EQ(files_in(out), mine);
    EXPECT_EQ(list_folder(out).size(), 1);
}

TEST_F(SpreadFolder, AGetThatCannotFinishPutsBackWhatItReplaced) {
    store_bytes("a", "new");
    store_bytes("b", "new");
    const fs::path out = folder_of({{"a", "old"}}, "out");
    const Store store(path);
    const auto obstruct = [&](Bytes) { make_folder(out / "b"); };
    EXPECT_THAT(error_of([&] {
                    get(store, store.hold({"a", "b"}), out, obstruct);
                }),
                HasSubstr("cannot replace"));
    EXPECT_EQ(files_in(out), (Files{{"a", "old"}}));
}

TEST_F(SpreadFolder, DestinationsAreThoseOfCp) {
    store_path("run/ck", folder_of({{"a", "1"}, {"sub/b", "2"}}));
    fetch_to({"run/ck/", "run/ck/a"}, root / "out");
    fetch_to({"run/ck/sub/b"}, root / "out");
    fetch_to({"run/ck/sub", "run/ck/a"}, root / "out");
    EXPECT_EQ(files_in(root / "out"),
              (Files{{"a", "1"}, {"b", "2"}, {"ck/a", "1"}, {"ck/sub/b", "2"}, {"sub/b", "2"}}));
    EXPECT_THAT(error_of([&] { fetch_to({"run/ck"}, root / "out"); }), HasSubstr("in the way"));
    EXPECT_THAT(error_of([&] { fetch_to({"run"}, root / "out/a"); }), HasSubstr("in the way"));
    EXPECT_THAT(error_of([&] { fetch_to({"run"}, "-"); }), HasSubstr("only one file"));
}

TEST_F(SpreadFolder, NoNameLeadsOutOfTheDestination) {
    store_bytes("up/../escaped", "x");
    EXPECT_THAT(error_of([&] { fetch_folder("up"); }), HasSubstr("not a path inside"));
    fs::create_directory_symlink(root, folder_of(files) / "link");
    store_path("ck", root / "source");
    store_bytes("ck/link/escaped", "x");
    EXPECT_THAT(error_of([&] { fetch_folder("ck"); }), HasSubstr("is not a folder"));
    EXPECT_FALSE(fs::exists(root / "escaped"));
}

TEST_F(SpreadFolder, RemovingOneFileFreesItsObjectsAndOutlivesARebuild) {
    store_path("ck", folder_of(files));
    unmount(0);
    remove_names({"ck/a"});
    mount(0);
    rebuild(path, targets, false);
    settle_all();
    EXPECT_EQ(files_on_targets(), 6 + 4);
    Files rest = files;
    rest.erase("a");
    EXPECT_TRUE(fetch_folder("ck") == rest);
    remove_names({"ck", "ck/sub/b"});
    EXPECT_EQ(files_on_targets(), 0);
}

TEST_F(SpreadFolder, NamesThatOnlyBeginAlikeAreRemovedOnRequest) {
    store_bytes("step/0", "x");
    store_bytes("step/1", "y");
    EXPECT_THAT(error_of([&] { remove_names({"step"}); }), HasSubstr("only 2 below"));
    EXPECT_THAT(error_of([&] { remove_names({"/"}, true); }), HasSubstr("no file named"));
    remove_names({"step"}, true);
    EXPECT_THAT(names(), IsEmpty());
}

TEST_F(SpreadFolder, ATargetThatFailsIsEvacuatedFromTheFiles) {
    Files many;
    for (int number = 0; number < 100; ++number) {
        many[std::to_string(number)] = noise(number % 7 * 2000);
    }
    const auto lose_target = [&](Bytes done) {
        if (done.count == 40 * object_bytes) {
            fs::rename(Target::root_in(targets[2]) / "objects", away(2));
        }
    };
    store_path("ck", folder_of(many), {placement::Policy::rr, {}, lose_target});
    EXPECT_TRUE(fetch_folder("ck") == many);
}

}  // namespace
}  // namespace wfq::spread
