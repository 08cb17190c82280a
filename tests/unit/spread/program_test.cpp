// SPDX-License-Identifier: MIT
// The program itself: its command line, and what a kill leaves.
#include "fixture.hpp"
#include "system/process.hpp"

#include <fcntl.h>

#include <csignal>
#include <thread>

namespace wfq::spread {
namespace {

class SpreadProgram : public SpreadStore {
protected:
    using Words = std::vector<std::string>;

    SpreadProgram() { fs::current_path(root); }
    ~SpreadProgram() override { fs::current_path(previous_); }

    [[nodiscard]] Words command(Words words) const {
        words.insert(words.begin() + 1, path);
        words.insert(words.begin(), WFQ_SPREAD_PROGRAM);
        return words;
    }

    std::string run(const Words& words, int wanted_status = 0) {
        const Captured result = capture(command(words));
        EXPECT_EQ(result.status, wanted_status) << result.output;
        return result.output;
    }

    /// The first run of each command is whole, and later ones are killed at a random moment of
    /// the time that it took. Returns whether it finished.
    bool run_and_kill(const Words& words) {
        const FileDescriptor null = open_file("/dev/null", O_WRONLY);
        Process process(command(words), {.output = null.get(), .errors = null.get()});
        const auto began = std::chrono::steady_clock::now();
        if (const auto known = takes_.find(words[0]); known != takes_.end()) {
            std::this_thread::sleep_for(known->second * (random() % 100) / 100);
            process.signal(SIGKILL);
        }
        const int status = process.wait();
        takes_.try_emplace(words[0], std::chrono::steady_clock::now() - began);
        EXPECT_THAT(status, testing::AnyOf(0, 128 + SIGKILL)) << words[0];
        return status == 0;
    }

private:
    fs::path previous_ = fs::current_path();
    std::map<std::string, Duration> takes_;
};

TEST_F(SpreadProgram, BracketsInANameAreOnlyText) {
    folder_of({{"[x,y]", "1"}, {"x", "2"}, {"y", "3"}});
    for (const char* name : {"draft", "[draft]"}) {
        run({"put", "source/x", name});
    }
    run({"rm", "[draft]"});
    fs::current_path("source");
    run({"put", "[x,y]"});
    EXPECT_THAT(names(), ElementsAre("[x,y]", "draft"));
    EXPECT_EQ(run({"get", "[x,y]", "-"}), "1");
}

TEST_F(SpreadProgram, APatternStoresEveryMatchUnderItsOwnName) {
    folder_of({{"x", "1"}, {"y", "2"}, {"z", "3"}}, "ck");
    run({"put", "ck/x", "ck/y"});
    run({"put", "ck/x", "ck/y", "ck/z", "--into", "step/"});
    EXPECT_THAT(names(), ElementsAre("step/x", "step/y", "step/z", "x", "y"));
    EXPECT_EQ(fetch("y"), "2");
    fs::current_path("ck");
    EXPECT_THAT(run({"put", "y", "z"}), HasSubstr("--as z"));
    EXPECT_EQ(fetch("z"), "3");
    run({"put", "."});
    EXPECT_EQ(fetch("ck/x"), "1");
}

TEST_F(SpreadProgram, ASecondWordIsStillAName) {
    folder_of({{"x", "1"}}, "ck");
    replace_file("here", "local");
    run({"put", "ck/x", "new"});
    run({"put", "ck/x", "ck/x"});
    EXPECT_THAT(run({"put", "ck/x", "here"}), HasSubstr("taken as the name"));
    EXPECT_THAT(names(), ElementsAre("ck/x", "here", "new"));
    EXPECT_EQ(fetch("here"), "1");
}

TEST_F(SpreadProgram, BadOperandsStoreNothing) {
    folder_of({{"0/x", "1"}, {"1/x", "2"}, {"y", "3"}}, "ck");
    EXPECT_THAT(run({"put", "ck/0/x", "ck/1/x"}, 1), HasSubstr("two of the inputs"));
    EXPECT_THAT(run({"put", "ck/0/x", "ck/y", "typo"}, 1), HasSubstr("typo"));
    EXPECT_THAT(run({"put", "ck/0/x", "ck/y", "--as", "n"}, 1), HasSubstr("--into"));
    EXPECT_THAT(names(), IsEmpty());
}

TEST_F(SpreadProgram, GetTakesARange) {
    store_bytes("f", std::string(1024, '.') + "abcdef");
    EXPECT_EQ(run({"get", "f", "-", "--offset", "1KiB", "--length", "3"}), "abc");
}

TEST_F(SpreadProgram, AKilledPutLeavesTheOldFolderOrTheNew) {
    const auto version = [&](int number) {
        return Files{{"same", noise(40'000)}, {"only/" + std::to_string(number), noise(9000)}};
    };
    std::vector<Files> allowed;
    for (int round = 0; round < 40; ++round) {
        allowed.push_back(version(round));
        if (run_and_kill({"put", folder_of(allowed.back(), "ck")})) {
            allowed = {allowed.back()};
        }
        if (round % 2 == 1) {
            rebuild(path, targets, false);
        }
        ASSERT_EQ(std::ranges::count(allowed, fetch_folder("ck")), 1) << round;
    }
    remove_names({"ck"});
    EXPECT_EQ(files_on_targets(), 0);
}

TEST_F(SpreadProgram, AKilledDrainOrAddLosesNothingAndCanBeRepeated) {
    const Files files{{"a", noise(30 * object_bytes)}, {"b", noise(5000)}};
    store_path("ck", folder_of(files));
    for (int round = 0; round < 20; ++round) {
        const TargetNumber number = round % 4;
        const auto is_member = [&] {
            return (Store(path).catalog().membership().roster.members() & mask_of(number)) != 0;
        };
        run_and_kill({"drain", targets[number]});
        ASSERT_TRUE(fetch_folder("ck") == files) << round;
        if (is_member()) {
            run({"drain", targets[number]});
        }
        run_and_kill({"add", targets[number]});
        run({"add", targets[number]});
        run_and_kill({"settle"});
        if (round % 3 == 0) {
            EXPECT_THAT(rebuild(path, targets, false).problems, IsEmpty());
        }
        ASSERT_TRUE(fetch_folder("ck") == files) << round;
    }
}

}  // namespace
}  // namespace wfq::spread
