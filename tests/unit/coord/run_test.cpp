// SPDX-License-Identifier: MIT
// `wfqctl coord run`, with real programs.
#include "coord/listener.hpp"
#include "fixture.hpp"
#include "system/process.hpp"
#include "system/text.hpp"

#include <sys/stat.h>
#include <nlohmann/json.hpp>

#include <csignal>
#include <future>

namespace wfq::coord {
namespace {

class CoordRun : public WithServer {
protected:
    static constexpr std::uint64_t block = 65536;
    static constexpr std::uint64_t mebibyte = 1U << 20U;

    /// The long timeout keeps a loaded machine from looking like a hung server.
    Captured run(std::vector<std::string> command, const std::string& timeout = "60s") {
        command.insert(command.begin(),
                       {"env", "-C", folder, "TMPDIR=" + folder.string(), WFQCTL, "coord", "run",
                        "--server", to_string(address), "--path", "shared/", "--path", second_path,
                        "--job", job_name, "--timeout", timeout, "--"});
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
    std::string second_path = "shared";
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

TEST_F(CoordRun, CoversEachOfSeveralPaths) {
    start();
    second_path = "[second]";
    make_folder(folder / second_path);
    const std::string script = "echo 1 >shared/file; echo 123 >'[second]/file'; echo 1234567 >file";
    EXPECT_EQ(run_quietly({"sh", "-c", script}).written_bytes, 6);
}

TEST_F(CoordRun, GrantsALongCallInPieces) {
    start();
    const JobStatus job = run_quietly({CALLER, "long-calls", "shared"});
    EXPECT_EQ(job.written_bytes, 3 * 10 * mebibyte);
    EXPECT_EQ(job.read_bytes, 3 * 10 * mebibyte);
    EXPECT_EQ(job.requests, 3 + 4 + 1 + 3 + 4 + 3);
}

TEST_F(CoordRun, CoversStdioUpToTheFlushAtExit) {
    start();
    const JobStatus job = run_quietly({CALLER, "streams", "shared"});
    EXPECT_EQ(job.written_bytes, 2 * block + 4);
    EXPECT_EQ(job.read_bytes, 2 * block);
}

TEST_F(CoordRun, ChargesBothSidesOfACopyWithinThePrefix) {
    start();
    const JobStatus job = run_quietly({CALLER, "copy-within", "shared"});
    EXPECT_EQ(job.written_bytes, 2 * block);
    EXPECT_EQ(job.read_bytes, block);
    EXPECT_EQ(job.requests, 3);
}

TEST_F(CoordRun, LeavesManyThreadsTheirDescriptors) {
    start();
    const JobStatus job =
        run_quietly({"sh", "-c", "ulimit -n 1024 && exec " CALLER " many-threads shared"});
    EXPECT_EQ(job.written_bytes, 600 * block);
    EXPECT_EQ(job.requests, 600);
}

TEST_F(CoordRun, RunsAProgramBuiltWithAddressSanitizer) {
    // The sanitizer fails now and then by itself where addresses are very random.
    const std::vector<std::string> command{
        "setarch",        "-R",          "env", "ASAN_OPTIONS=detect_leaks=0",
        SANITIZED_CALLER, "copy-within", shared};
    if (const Captured alone = capture(command); alone.status != 0) {
        GTEST_SKIP() << "it does not run here at all: " << alone.output;
    }
    start();
    EXPECT_EQ(run_quietly(command).read_bytes, block);
}

TEST_F(CoordRun, StopsAskingForSmallReadsFromTheCache) {
    second_path = "/dev/shm/" + folder.filename().string();
    if (!is_present("/proc/self/io") || mkdir(second_path.c_str(), 0700) != 0) {
        GTEST_SKIP() << "this needs /dev/shm, and a kernel that counts each task's I/O";
    }
    start();
    const JobStatus job = run_quietly({CALLER, "cached-reads", second_path});
    std::filesystem::remove_all(second_path);
    EXPECT_EQ(job.read_bytes, 10000 * 4096);
    EXPECT_LT(job.requests, 1000);
}

TEST_F(CoordRun, FallsBackToAVersionOneServer) {
    Listener listener(Endpoint::resolve(address));
    const FileDescriptor socket(listener.release());
    auto ended = std::async([&] { return run({"sh", "-c", "echo x >shared/file"}); });
    for (const protocol::Number version : {2, 1}) {
        Peer client(FileDescriptor(accept(socket.get(), nullptr, nullptr)));
        const std::string body = client.await(protocol::Hello::type).value();
        const protocol::Frame frame{protocol::Hello::type, body};
        EXPECT_EQ(frame.as<protocol::Hello>().value().preamble.version, version);
        if (version == 2) {
            client.send(Peer::bytes(protocol::Refusal{"not this version"}));
            continue;
        }
        client.send(Peer::bytes(protocol::Welcome{}));
        EXPECT_TRUE(client.await(protocol::Ask::type));
        client.send(Peer::bytes(protocol::Grant{}));
        EXPECT_TRUE(client.await(protocol::Done::type));
    }
    EXPECT_EQ(ended.get().output, "");
}

TEST_F(CoordRun, WarnsOfAStaticProgram) {
    EXPECT_THAT(run({STATIC_CALLER, "copy-within", "shared"}).output,
                testing::HasSubstr("is linked statically"));
}

TEST_F(CoordRun, SlurmsPrologNamesTheJobAndItsClass) {
    start();
    const Captured prolog =
        capture({"env", "SLURM_JOB_ID=17", "SLURM_JOB_QOS=high", WFQCTL, "coord", "slurm-prolog",
                 "--server", to_string(address), "--path", shared, "--timeout", "60s"});
    std::vector<std::string> command{"env"};
    for (const std::string_view line : split(prolog.output, "\n")) {
        ASSERT_TRUE(line.starts_with("export ")) << line;
        command.emplace_back(line.substr(line.find(' ') + 1));
    }
    command.insert(command.end(), {CALLER, "copy-within", shared});
    EXPECT_EQ(capture(command).output, "");
    const JobStatus job = status_when_all_left().jobs.at(0);
    EXPECT_EQ(job.name, "17");
    EXPECT_EQ(job.details.job_class, "high");
}

TEST_F(CoordRun, CoversThreadsAndForks) {
    start({}, ":0");
    EXPECT_EQ(run_quietly({CALLER, "threads-and-fork", "shared"}).written_bytes, 110 * block);
}

TEST_F(CoordRun, SurvivesTheProgramTakingItsDescriptor) {
    start();
    EXPECT_EQ(run_quietly({CALLER, "descriptors-taken", "shared"}).written_bytes, 20 * block);
}

TEST_F(CoordRun, LeavesAScriptTheRoundDescriptors) {
    start();
    const char* const script =
        "echo >shared/first; for fd in 200 255 500 512 600; do "
        "eval \"exec $fd>>shared/log\"; echo >&$fd; done";
    EXPECT_EQ(run_quietly({"bash", "-ec", script}).written_bytes, 6);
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
