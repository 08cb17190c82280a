// SPDX-License-Identifier: MIT
#include "ctl/control/config.hpp"
#include "../system/fake_machine.hpp"

namespace wfq::control {
namespace {

using namespace std::chrono_literals;

class ConfigFile : public test::FakeMachine {
protected:
    [[nodiscard]] Config parse(const std::string& text) const {
        return parse_config(text, "f", machine.disks());
    }
};

TEST_F(ConfigFile, TakesAByteOrderMarkAndCrlf) {
    add_disk("sda", "8:0");
    const auto config = parse(
        "\xef\xbb\xbf[metrics]\r\nlisten = 9000\r\n[[group]]\r\nname = 'db'\r\ndisk = 'sda'\r\n"
        "weight = '300'\r\nmin_bandwidth = '20 MB/s'\r\np99_latency = \"2ms\"\r\n");
    EXPECT_EQ(config.listen, "127.0.0.1:9000");
    EXPECT_THAT(config.groups,
                testing::ElementsAre(GroupRule{"db", {{8, 0}}, Weight{300}, {Rate{20e6}, 2ms}}));
}

TEST_F(ConfigFile, TheExampleIsValidAndChangesNothingUntilEdited) {
    auto text = read_file(WFQ_SOURCE_DIR "/Documentation/examples/wfq.toml");
    EXPECT_THAT(parse(text).groups, testing::IsEmpty());
    // Settings are commented out with no space after the sign; prose has one.
    for (auto at = text.find("\n#"); at != std::string::npos; at = text.find("\n#", at + 1)) {
        text.erase(at + 1, std::isspace(text[at + 2]) != 0 ? 0 : 1);
    }
    add_disk("sda", "8:0");
    EXPECT_EQ(parse(text).groups.size(), 3);
}

TEST_F(ConfigFile, EachMistakeGetsItsLineAndCause) {
    const std::string group = "[[group]]\nname = 'db'\n";
    std::string deep_key;
    for (int i = 0; i < 100'000; ++i) {
        deep_key += "a.";
    }
    const std::vector<std::pair<std::string, std::string>> mistakes{
        {group + "wieght = 5", "f:3: unknown key \"wieght\""},
        {group + "weight = 0", "f:3: weight: \"0\" is not a weight"},
        {group + "weight = 1.5", "f:3: weight must be"},
        {group + "p99_latency = 2ms", "f:3: "},
        {group + "p99_latency = 2", "f:3: p99_latency: 2 has no unit"},
        {group + "min_bandwidth = '0MB/s'", "f:3: min_bandwidth: it must be more than 0"},
        {group + "min_bandwidth = '2ms'", "f:3: min_bandwidth: \"2ms\" is not a rate"},
        {group + "weight = 5\ndisk = 'nosuchdisk'", "f:4: disk: no disk"},
        {group, "f:1: \"db\" is given nothing"},
        {group + "weight = 5\n" + group + "weight = 6", "f:4: \"db\" is listed twice"},
        {"[[group]]\nweight = 5", "f:1: this group has no name"},
        {"[[group]]\nname = '/'", "f:2: name: \"/\" names no group"},
        {"[[group]]\nname = '../x'", "f:2: name: \"../x\" is not a cgroup path"},
        {"\n[group]\nname = 'db'", "f:2: group must be a list"},
        {"version = 2", "f:1: this wfqctl reads only version 1"},
        {"[metrics]\nlisten = '1.2.3.4:80,443s'", "f:2: listen: "},
        {"\xff\xfe[", "f:1: the file is in UTF-16"},
        {"\n" + deep_key + "a = 1", "f:2: more than 100 dots"},
        {"a = " + std::string(100'000, '['), "f:1: "},
    };
    for (const auto& mistake : mistakes) {
        EXPECT_THAT(test::error_of([&] { (void)parse(mistake.first); }),
                    testing::StartsWith(mistake.second));
    }
}

}  // namespace
}  // namespace wfq::control
