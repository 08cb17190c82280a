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
    EXPECT_EQ(parse(text).groups.size(), 4);
}

TEST_F(ConfigFile, ARateThatCouldBeBitsLoadsAsBytesWithBothReadings) {
    const auto with_rate = [&](const std::string& rate) {
        return parse("[[group]]\nname = 'db'\nmin_bandwidth = '" + rate + "'");
    };
    EXPECT_EQ(with_rate("20Mb/s").groups.at(0).goal.min_bandwidth, Rate{20e6});
    for (const char* rate : {"20Mb/s", "20 mb/s", "20Mb", "20000kb/sec"}) {
        EXPECT_THAT(with_rate(rate).warnings,
                    testing::ElementsAre(testing::ContainsRegex("^f:3: .*20.0 MB/s.*2.50 MB/s")));
    }
    for (const char* rate : {"20MB/s", "20Mbps", "20MBps", "20Mbit/s", "20 Mbytes/s", "20M"}) {
        EXPECT_THAT(with_rate(rate).warnings, testing::IsEmpty()) << rate;
    }
}

TEST_F(ConfigFile, ANameThatCanNeverMatchGetsAWarning) {
    const auto warnings = [&](const std::string& name) {
        return parse("# " + std::string(200, '.') + "\n[[group]]\nweight = 5\nname = '" + name +
                     "'")
            .warnings;
    };
    for (const char* name : {"backup.service ", "backup.timer", "db.Service", "^docker-.*", "a,b",
                             "{a,b}.service", "a[1.scope", "backup@%i.service", "b*@.service"}) {
        EXPECT_THAT(warnings(name), testing::ElementsAre(testing::StartsWith("f:4: name: ")))
            << name;
    }
    for (const char* name : {"docker-*.scope", "backup@.service", "shop/web-0", "a\\x2db.slice"}) {
        EXPECT_THAT(warnings(name), testing::IsEmpty()) << name;
    }
}

TEST_F(ConfigFile, KubernetesIsOneSwitch) {
    EXPECT_EQ(parse("[kubernetes]\nfollow_cpu = true").kubernetes, (Kubernetes{true, 0.8}));
    EXPECT_EQ(parse("[kubernetes]\nsystem_share = '50 %'").kubernetes, (Kubernetes{false, 0.5}));
}

TEST_F(ConfigFile, EachMistakeGetsItsLineAndCause) {
    const std::string group = "[[group]]\nname = 'db'\n";
    std::string deep_key;
    for (int i = 0; i < 100'000; ++i) {
        deep_key += "a.";
    }
    std::string deepest_allowed = "a = [\n";
    for (int i = 0; i < 127; ++i) {
        deepest_allowed += "{" + deep_key.substr(0, 200) + "a = [\n";
    }
    for (int i = 0; i < 127; ++i) {
        deepest_allowed += "]}";
    }
    deepest_allowed += "]";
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
        {"a = [\"\"\"\n#\"\"\",{" + deep_key + "a = 1}]", "f:2: more than 100 dots"},
        {"a = ['''\n#''',{" + deep_key + "a = 1}]", "f:2: more than 100 dots"},
        {deepest_allowed, "f:1: unknown key"},
        {"[kubernetes]\nfollow_cpu = 'yes'", "f:2: follow_cpu must be"},
        {"[kubernetes]\nsystem_share = '100%'", "f:2: system_share: "},
        {"[kubernetes]\nsystem_share = 50", "f:2: system_share: "},
        {"a = " + std::string(100'000, '['), "f:1: "},
    };
    for (const auto& mistake : mistakes) {
        EXPECT_THAT(test::error_of([&] { (void)parse(mistake.first); }),
                    testing::StartsWith(mistake.second));
    }
}

}  // namespace
}  // namespace wfq::control
