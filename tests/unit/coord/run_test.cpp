// SPDX-License-Identifier: MIT
// `wfqctl coord run`, with real programs.
#include "coord/listener.hpp"
#include "fixture.hpp"
#include "system/process.hpp"

#include <nlohmann/json.hpp>

#include <csignal>
#include <future>

namespace wfq::coord {
namespace {

class CoordRun : public WithServer {
protected:
    static constexpr std::uint64_t block = 65536;

    /// The long timeout keeps a loaded machine from looking like a hung server.
    Captured run(std::vector<std::string> command, const std::string& timeout = "60s") {
        command.insert(command.begin(), {"env", "-C", folder, "TMPDIR=" + folder.string(), WFQCTL,
                                         "coord", "run", "--server", to_string(address), "--path",
                                         "shared/", "--job", job_name, "--timeout", timeout, "--"});
        return capture(command);
    }

    JobStatus run_quietly(const std::vector<std::string>& command) {
        const Captured ended = run(command);
        EXPECT_EQ(ended.output, "");
        EXPECT_EQ(ended.status, 0);
        return status_when_all_left().jobs.at(0);
    }

    static void expect_one_warning(const Captured& ended, const std::string& reason) {
        EXPECT_EQ(ended.status, 0);
        EXPECT_EQ(ended.output,
                  "wfq: no coordinator (" + reason + "); the job goes on without it\n");
    }

    std::string job_name = "job";
    const std::vector<std::string> many_processes{
        "sh", "-ec", "for n in 1 2 3 4 5; do " CALLER " threads-and-fork shared; done"};
};

TEST_F(CoordRun, CoversEveryFormOfCallUnderThePrefixAlone) {
    start();
    const JobStatus job = run_quietly({CALLER, "every-form", "shared"});
    EXPECT_EQ(job.written_bytes, 8 * block);
    EXPECT_EQ(job.read_bytes, 14 * block);
    EXPECT_EQ(job.requests, 22);
}

TEST_F(CoordRun, CoversThreadsAndForks) {
    start({}, ":0");
    EXPECT_EQ(run_quietly({CALLER, "threads-and-fork", "shared"}).written_bytes, 110 * block);
}

TEST_F(CoordRun, SurvivesTheProgramTakingItsDescriptor) {
    start();
    EXPECT_EQ(run_quietly({CALLER, "descriptors-taken", "shared"}).written_bytes, 20 * block);
}

TEST_F(CoordRun, SurvivesSignalHandlersThatWrite) {
    start();
    EXPECT_GE(run_quietly({CALLER, "under-signals", "shared"}).written_bytes, 200 * block);
}

TEST_F(CoordRun, SmallSequentialWritesToAnInheritedDescriptorAskByTheRun) {
    start();
    const JobStatus job =
        run_quietly({"sh", "-c", "dd if=/dev/zero bs=4k count=257 status=none >shared/file"});
    EXPECT_EQ(job.written_bytes, 257 * 4096);
    EXPECT_EQ(job.requests, 9);
}

TEST_F(CoordRun, PassesArgumentsAndStatusOnUntouched) {
    const Captured ended = run(
        {"sh", "-c", R"(printf '<%s>' "$@"; exit 7)", "-", "[a,b]", "", "--", "--job", "status"});
    EXPECT_EQ(ended.output, "<[a,b]><><--><--job><status>");
    EXPECT_EQ(ended.status, 7);
    EXPECT_THAT(run({"./absent"}).output, testing::HasSubstr("cannot run ./absent"));
}

TEST_F(CoordRun, StatusShowsANameAsText) {
    start();
    job_name = "=\"<b>é\\";
    run_quietly({"sh", "-c", "echo text >shared/file"});
    const auto json = nlohmann::json::parse(
        capture({WFQCTL, "coord", "status", "--server", to_string(address), "--json"}).output);
    EXPECT_EQ(json["jobs"][0]["name"], job_name);
    EXPECT_EQ(json["jobs"][0]["written_bytes"], 5);
    EXPECT_THAT(capture({WFQCTL, "coord", "status", "--server", to_string(address)}).output,
                testing::HasSubstr(job_name));
}

TEST_F(CoordRun, FailsOpenWithNoServer) {
    expect_one_warning(run(many_processes), "No such file or directory");
}

TEST_F(CoordRun, FailsOpenWithAHungServer) {
    const Listener deaf(Endpoint::resolve(address));
    expect_one_warning(run(many_processes, "1s"), "it does not answer");
    expect_one_warning(run({CALLER, "under-signals", "shared"}, "1s"), "it does not answer");
}

TEST_F(CoordRun, FailsOpenWhenRefused) {
    token = "0123456789abcdef";
    start();
    expect_one_warning(run(many_processes),
                       "the token is missing or wrong; give the server's with --token-file");
}

TEST_F(CoordRun, FailsOpenWhenTheServerDiesAndRejoinsItsSuccessor) {
    start({.lease = std::chrono::hours(1)});
    Peer holder(address);
    holder.take_grant("holder");
    auto ended = std::async([&] {
        return run({"sh", "-c", "until [ -e end ]; do echo x >shared/file; sleep 0.1; done"});
    });
    status_when([](const Status& status) { return status.server.waiting == 1; });
    stop();
    start();
    EXPECT_NO_THROW(status_when([](const Status& status) { return !status.jobs.empty(); }));
    replace_file(folder / "end", "");
    expect_one_warning(ended.get(), "Connection reset by peer");
}

TEST_F(CoordRun, ALongQueueIsNotAHungServer) {
    start({.lease = std::chrono::hours(1)});
    std::optional<Peer> holder(address);
    holder->take_grant("holder");
    auto ended = std::async([&] { return run({"sh", "-c", "echo x >shared/file"}, "2.5s"); });
    status_when([](const Status& status) { return status.server.waiting == 1; });
    EXPECT_EQ(ended.wait_for(std::chrono::seconds(3)), std::future_status::timeout);
    holder.reset();
    EXPECT_EQ(ended.get().output, "");
}

}  // namespace
}  // namespace wfq::coord
