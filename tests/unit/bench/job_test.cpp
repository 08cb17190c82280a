// SPDX-License-Identifier: MIT
#include "bench/run/job_file.hpp"

#include "bench/run/fio.hpp"

#include <gmock/gmock.h>

namespace wfq::bench {
namespace {

auto refused(const std::string& text, const char* words) {
    return testing::Value([&] { parse_jobs(text, "my.fio"); },
                          testing::ThrowsMessage<Error>(testing::HasSubstr(words)));
}

TEST(JobFile, GlobalsReachOnlyLaterJobs) {
    const auto jobs = parse_jobs("[global]\nbs=4k\n[a]\n[global]\nrw=write\n[b]\nbs=1m", "");
    ASSERT_EQ(jobs.size(), 2);
    EXPECT_EQ(jobs[0].signature(), "rw=read bs=4k");
    EXPECT_EQ(jobs[1].signature(), "rw=write bs=1m");
}

TEST(JobFile, CommentsGiveWeightsAndRoles) {
    const auto jobs = parse_jobs("[a] ; wfq: sporadic\n[b]\n# wfq: weight=250, target\n", "");
    EXPECT_TRUE(jobs[0].sporadic && !jobs[0].target && !jobs[0].weight);
    EXPECT_TRUE(jobs[1].target && !jobs[1].sporadic);
    EXPECT_EQ(jobs[1].weight, Weight(250));
}

/// 0 for a job that has none.
std::vector<std::uint32_t> weights_in(const std::string& text) {
    std::vector<std::uint32_t> weights;
    for (const auto& job : parse_jobs(text, "")) {
        weights.push_back(job.weight ? job.weight->value() : 0);
    }
    return weights;
}

TEST(JobFile, ACommentGoesWithTheSectionThatItTouches) {
    for (const auto* text : {
             "[global]\nbs=4k\n\n# wfq: weight=500\n[a]\n\n# wfq: weight=50\n[b]\n\n[c]",
             "[a]\n# wfq: weight=500\n\n[b]\nbs=4k\n# wfq: weight=50\n\n[c]",
             "[a]\n# wfq: weight=500\nbs=4k\n\n# wfq: weight=50\n# The backup.\n[b]\n[c]",
             "[a] # WFQ : weight=500\n[b]\nbs=4k ;; wfq weight=50\n[c]\n# wfq is being tried",
         }) {
        EXPECT_THAT(weights_in(text), testing::ElementsAre(500, 50, 0)) << text;
    }
}

TEST(JobFile, ACommentThatTouchesBothFollowsTheFilesHabit) {
    for (const auto* text : {"# wfq: weight=500\n[a]\n# wfq: weight=50\n[b]",
                             "[a]\n# wfq: weight=500\n[b]\n# wfq: weight=50"}) {
        EXPECT_THAT(weights_in(text), testing::ElementsAre(500, 50)) << text;
    }
}

TEST(JobFile, ACommentThatCouldMeanEitherSectionIsRefused) {
    EXPECT_TRUE(refused("[a]\nbs=4k\n# wfq: weight=5\n[b]", "my.fio:3: this comment could"));
    EXPECT_TRUE(refused("[a]\n\n# wfq: target\n\n[b]", "my.fio:3: this comment could"));
    EXPECT_TRUE(refused("# wfq: weight=1\n[a]\n# wfq: target\n[b]\n# wfq: weight=2", "my.fio:3"));
    EXPECT_TRUE(refused("# wfq: weight=1\n[a]\n# wfq: weight=2", "second weight"));
}

TEST(JobFile, AJobOverridesTheGlobalWeight) {
    EXPECT_THAT(weights_in("# wfq: weight=7\n[global]\n[a]\n[b] # wfq: weight=9"),
                testing::ElementsAre(7, 9));
}

TEST(JobFile, AnAliasIsTheSameOption) {
    const auto jobs = parse_jobs(
        "[global]\nblockalign=8k\nbsrange=1k-2k\n"
        "[a]\nba=4k\nblocksize_range=4k-16k\ntimeout=60\nio_limit=1g\nfileoffset=1\nverify=0",
        "");
    EXPECT_EQ(jobs.at(0).signature(), "rw=read blockalign=4k bsrange=4k-16k");
    EXPECT_TRUE(refused("[a]\nverify=md5", "'verify' is not supported"));
}

TEST(JobFile, AcceptsWhatEditorsSave) {
    const auto jobs = parse_jobs("\xef\xbb\xbf[a]\r\n  bs = 4k  # small\r\n\r\ndirect\r\n", "");
    EXPECT_EQ(jobs.at(0).signature(), "rw=read bs=4k direct=1");
}

TEST(JobFile, CannotChooseWhereItRuns) {
    const auto jobs = parse_jobs("[a]\nfilename=/dev/sda\ndirectory=/\noffset=1\nsize=1t", "");
    EXPECT_TRUE(jobs.at(0).options.empty());
}

TEST(JobFile, EverySpellingOfAWriterIsOne) {
    for (const std::string line : {"rw=write", "readwrite=randrw", "rw=randwrite:8", "rw=rw"}) {
        EXPECT_TRUE(parse_jobs("[a]\n" + line, "")[0].writes_back()) << line;
    }
    EXPECT_FALSE(parse_jobs("[a]\nrw=write\nbuffered=0", "")[0].writes_back());
}

TEST(JobFile, RefusalsNameTheLine) {
    EXPECT_TRUE(refused("[a]\r\n\r\nexec_prerun=true", "my.fio:3: the option 'exec_prerun'"));
    EXPECT_TRUE(refused("[a]\ninclude other.fio", "not supported"));
    EXPECT_TRUE(refused("[a]\nrw=trim", "rw cannot be"));
    EXPECT_TRUE(refused("[a]\nioengine=./mine.so", "ioengine cannot be"));
    EXPECT_TRUE(refused("[a]\nbs=${SIZE}", "bs cannot be"));
    EXPECT_TRUE(refused("[a]\n# wfq: weight=0", "my.fio:2"));
    EXPECT_TRUE(refused("[a]\n# wfq: wieght=5", "wieght"));
    EXPECT_TRUE(refused("bs=4k", "outside any section"));
    EXPECT_TRUE(refused("[global]", "no jobs"));
    EXPECT_TRUE(refused(std::string(max_job_file_bytes + 1, '\n'), "64 KiB"));
}

TEST(FioOutput, MayFollowPlainText) {
    const auto totals = parse_fio_output(R"(fio: terminating on signal 15
{"jobs": [{"error": 0, "write": {"total_ios": 0, "io_bytes": 0},
 "read": {"total_ios": 2, "io_bytes": 8192, "clat_ns": {"percentile": {"50.000000": 3000}}}}]})");
    EXPECT_EQ(totals.at(0).bytes, 8192);
    EXPECT_EQ(totals.at(0).latency.p50_us, 3);
}

TEST(FioOutput, SaysWhenItBeganToCount) {
    const auto totals = parse_fio_output(R"({"jobs": [{"error": 0, "job_start": 1700000000250,
 "write": {"total_ios": 0, "io_bytes": 0}, "read": {"total_ios": 0, "io_bytes": 0}}]})");
    EXPECT_EQ(totals.at(0).began,
              std::chrono::system_clock::time_point(std::chrono::milliseconds(1700000000250)));
}

TEST(FioOutput, AFailedJobIsAnError) {
    EXPECT_THROW(parse_fio_output(R"({"jobs": [{"error": 5}]})"), Error);
    EXPECT_THROW(parse_fio_output("no JSON"), Error);
}

}  // namespace
}  // namespace wfq::bench
