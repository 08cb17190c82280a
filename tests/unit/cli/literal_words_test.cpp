// SPDX-License-Identifier: MIT
// The shared main(), with a program that has every kind of argument.
#include "cli/command.hpp"
#include "cli/run.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

const wfq::cli::Program wfq::cli::program{"sample", "Has every kind of argument."};

namespace {

using Words = std::vector<std::string>;

struct Received {
    std::string first;
    std::string single;
    Words rest;
    Words list;
    Words grouped;
    Words commas;
    std::vector<int> numbers;
} received;

const wfq::cli::Commands sample_commands([](CLI::App& app) {
    CLI::App* take = app.add_subcommand("take");
    take->add_option("FIRST", received.first)->required();
    take->add_option("REST", received.rest);
    take->add_option("--single", received.single);
    take->add_option("-l,--list", received.list);
    take->add_option("--commas", received.commas)->delimiter(',');
    take->add_option("--numbers", received.numbers)->delimiter(',');
    take->add_option_group("More")->add_option("--grouped", received.grouped);

    CLI::App* wrap = app.add_subcommand("wrap")->prefix_command();
    wrap->add_option("--list", received.list);
    wrap->add_option("PROGRAM", received.first)->required();
    wrap->callback([wrap] { received.rest = wrap->remaining(); });
});

int run(Words words) {
    received = {};
    words.insert(words.begin(), "sample");
    std::vector<char*> argv(words.size() + 1);
    std::ranges::transform(words, argv.begin(), [](std::string& word) { return word.data(); });
    return wfq::cli::run(static_cast<int>(words.size()), argv.data());
}

/// Made of all that CLI11 gives a meaning to, but for the dash that begins an option.
std::string any_name() {
    const Words parts{"[", "]", ",", "++", "{}", "%%", "\"", "'", "=", " ", "\\", "draft", "wrap"};
    std::string name;
    for (int count = *rc::gen::inRange(1, 5); count > 0; --count) {
        name += *rc::gen::elementOf(parts);
    }
    return *rc::gen::arbitrary<bool>() ? "[" + name + "]" : name;
}

RC_GTEST_PROP(CommandLine, EveryNameArrivesAsItWasTyped, ()) {
    const std::string one = any_name();
    const std::string two = any_name();
    RC_ASSERT(run({"take", one, two, one, "--single", two, "--list=" + one, "-l" + two, "--grouped",
                   one, two}) == 0);
    RC_ASSERT(received.first == one);
    RC_ASSERT(received.single == two);
    RC_ASSERT(received.rest == (Words{two, one}));
    RC_ASSERT(received.list == (Words{one, two}));
    RC_ASSERT(received.grouped == (Words{one, two}));

    RC_ASSERT(run({"wrap", "--list", one, "--list", two, "--", one, two, one}) == 0);
    RC_ASSERT(received.list == (Words{one, two}));
    RC_ASSERT(received.first == one);
    RC_ASSERT(received.rest == (Words{"--", two, one}));
}

TEST(CommandLine, BracketsAndPlusSignsAreOrdinaryText) {
    ASSERT_EQ(run({"take", "store", "[draft]", "[]", "++", "[a,b]", "--commas", "[a],b,[c]"}), 0);
    EXPECT_EQ(received.rest, (Words{"[draft]", "[]", "++", "[a,b]"}));
    EXPECT_EQ(received.commas, (Words{"[a]", "b", "[c]"}));
}

TEST(CommandLine, NumbersMayBeListedAsTheHelpShowsThem) {
    ASSERT_EQ(run({"take", "store", "--numbers", "[1,2,3]"}), 0);
    EXPECT_EQ(received.numbers, (std::vector{1, 2, 3}));
}

}  // namespace
