// SPDX-License-Identifier: MIT
#include "system/units.hpp"
#include "fake_machine.hpp"
#include "system/io_stat.hpp"
#include "system/table.hpp"
#include "system/text.hpp"

namespace wfq {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;

TEST(Units, SizesAreReadAsPeopleWriteThem) {
    EXPECT_EQ(parse_bytes("4096").count, 4096);
    EXPECT_EQ(parse_bytes("4k").count, 4096);
    EXPECT_EQ(parse_bytes("4 kB").count, 4000);
    EXPECT_EQ(parse_bytes(" 1.5GiB ").count, 3U << 29U);
    EXPECT_EQ(parse_bytes("2Mi").count, 2U << 20U);
    EXPECT_EQ(parse_bytes("512 bytes").count, 512);
}

TEST(Units, RatesTellBitsFromBytes) {
    for (const char* text : {"20MB/s", "20 mb/s", "20MBps", "20 MB / sec", "20\u00a0MB/s", "0.02GB",
                             "160Mbps", "160 Mbit/s", "20 MB per second"}) {
        EXPECT_DOUBLE_EQ(parse_rate(text).bytes_per_second, 20e6) << text;
    }
}

TEST(Units, DurationsAreReadAsPeopleWriteThem) {
    for (const char* text :
         {"2ms", "2 MS", "2000us", "2000 µs", "0.002", ".002s", "2 milliseconds"}) {
        EXPECT_EQ(parse_duration(text), 2ms) << text;
    }
}

TEST(Units, NonsenseIsRefused) {
    for (const char* text : {"", "fast", "-1", "1,5", "1.2.3", "1e3", "nan", "inf", "5 parsecs",
                             "99999999999999999999999"}) {
        EXPECT_THROW(parse_bytes(text), Error) << text;
        EXPECT_THROW(parse_rate(text), Error) << text;
        EXPECT_THROW(parse_duration(text), Error) << text;
        EXPECT_THROW(parse_weight(text), Error) << text;
    }
    for (const char* text : {"0", "10001", "4294967396", "1.5"}) {
        EXPECT_THROW(parse_weight(text), Error) << text;
    }
}

TEST(Units, FiguresHaveThreeDigits) {
    EXPECT_EQ(to_string(Bytes{999}), "999 B");
    EXPECT_EQ(to_string(Bytes{999'700}), "1.00 MB");
    EXPECT_EQ(to_string(Rate{20e6}), "20.0 MB/s");
    EXPECT_EQ(to_string(Duration{250us}), "250 us");
    EXPECT_EQ(count_to_string(12'345), "12.3k");
}

TEST(Text, ShellWordsAreQuotedOnlyWhenNeeded) {
    EXPECT_EQ(shell_word("/a/b.service"), "/a/b.service");
    EXPECT_EQ(shell_word("it's $HOME"), R"('it'\''s $HOME')");
    EXPECT_EQ(shell_word(""), "''");
}

TEST(Table, AlignsWideCharactersAndDefusesEscapes) {
    Table table{{{"NAME", Table::Align::left}, {"N"}}};
    table.add({"数据库", "1"});
    table.add({"\033[2J", "22"});
    EXPECT_THAT(table.lines(), ElementsAre("NAME      N", "数据库    1", "\\x1b[2J  22"));
}

TEST(Table, ShortensNamesInTheMiddle) {
    Table table{{{"NAME", Table::Align::left}, {"N"}}};
    table.add({"docker-0123456789abcdef.scope", "1"});
    EXPECT_EQ(table.lines(21).back(), "docker-01234~scope  1");
}

TEST(IoStat, FiguresBelongToTheLastDiskOnTheirLine) {
    auto disks = parse_io_stat("7:0 8:0 rbytes=5 share=12.50\n8:16 rbytes=max\n");
    EXPECT_EQ(disks.size(), 2);
    EXPECT_EQ((disks[{8, 0}].count("rbytes")), 5);
    EXPECT_EQ((disks[{8, 0}].number("share")), 12.5);
    EXPECT_EQ((disks[{8, 16}].count("rbytes")), 0);
}

}  // namespace
}  // namespace wfq
