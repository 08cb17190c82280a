// SPDX-License-Identifier: MIT
#include "bench/load/postgres.hpp"

#include "bench/load/commands.hpp"
#include "bench/load/memory_file.hpp"
#include "bench/load/page_cache.hpp"
#include "bench/load/tasks.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <grp.h>
#include <pwd.h>
#include <sched.h>
#include <sys/mount.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <thread>

namespace wfq::bench {
namespace {

namespace fs = std::filesystem;

/// PostgreSQL refuses to run as root.
constexpr auto server_user = "nobody";
/// The journal has made this folder. In the server's own mount namespace it is a tmpfs, with the
/// socket, pgbench's log, and the cluster mounted below it.
constexpr auto server_home = "/run/wfq";
constexpr auto cluster_mount = "/run/wfq/cluster";
constexpr auto cluster_data = "/run/wfq/cluster/data";

/// Debian and PostgreSQL's own RPMs keep the server out of PATH. The newest version wins.
std::optional<fs::path> postgres_folder() {
    auto prefixes = list_folder("/usr/lib/postgresql");
    std::ranges::copy_if(
        list_folder("/usr"), std::back_inserter(prefixes),
        [](const fs::path& path) { return path.string().starts_with("/usr/pgsql-"); });
    std::ranges::sort(prefixes, [](const fs::path& one, const fs::path& other) {
        return strverscmp(one.c_str(), other.c_str()) > 0;
    });
    if (const auto initdb = find_command("initdb")) {
        prefixes.insert(prefixes.begin(), fs::canonical(*initdb).parent_path().parent_path());
    }
    for (const auto& prefix : prefixes) {
        const auto folder = prefix / "bin";
        if (is_present(folder / "initdb") && is_present(folder / "postgres") &&
            is_present(folder / "pgbench")) {
            return folder;
        }
    }
    return std::nullopt;
}

void require_success(int result, const char* action) {
    if (result != 0) {
        throw SystemError(action);
    }
}

/// No PGHOST or PGSERVICE of the user's may lead pgbench to a database that matters.
void replace_environment() {
    const char* libraries = std::getenv("LD_LIBRARY_PATH");
    const std::string library_path = libraries == nullptr ? "" : libraries;
    const auto path = postgres_folder().value_or("/usr/bin").string() + ":/usr/bin:/bin";
    clearenv();
    if (!library_path.empty()) {
        setenv("LD_LIBRARY_PATH", library_path.c_str(), 1);
    }
    setenv("PATH", path.c_str(), 1);
    setenv("PGDATA", cluster_data, 1);
    setenv("PGHOST", server_home, 1);
    setenv("PGDATABASE", "postgres", 1);
}

/// The benchmark's folder is closed to all but root, so the cluster is mounted where only this
/// process and its children see it. With no network they can reach nothing else, and their
/// shared memory goes when they do, however they end.
void enter_sandbox() {
    const auto* user = getpwnam(server_user);
    if (user == nullptr) {
        throw Error(fmt::format("there is no user '{}'", server_user));
    }
    replace_environment();
    require_success(chown(".", user->pw_uid, user->pw_gid), "hand over the cluster's folder");
    require_success(unshare(CLONE_NEWNS | CLONE_NEWNET | CLONE_NEWIPC), "make namespaces");
    require_success(mount(nullptr, "/", nullptr, MS_REC | MS_SLAVE, nullptr),
                    "keep mounts private");
    const auto options = fmt::format("mode=700,uid={},gid={}", user->pw_uid, user->pw_gid);
    require_success(mount("wfq-bench", server_home, "tmpfs", MS_NOSUID | MS_NODEV, options.c_str()),
                    "mount a tmpfs");
    make_folder(cluster_mount);
    require_success(mount(".", cluster_mount, nullptr, MS_BIND, nullptr), "mount the cluster");
    require_success(chdir(server_home), "enter the server's folder");
    require_success(setgroups(0, nullptr), "drop root's groups");
    require_success(setgid(user->pw_gid), "drop root's group");
    require_success(setuid(user->pw_uid), "drop root's rights");
    // A change of user clears it.
    prctl(PR_SET_PDEATHSIG, SIGKILL);
}

/// A program of PostgreSQL's that runs until it is sent a signal.
class Daemon {
public:
    explicit Daemon(const std::vector<std::string>& command)
        : name_(command.front()),
          output_(memory_file()),
          errors_(memory_file()),
          process_(command,
                   {.output = output_.get(), .errors = errors_.get(), .own_process_group = true}) {}

    [[nodiscard]] pid_t pid() const { return process_.pid(); }

    void run_until(const std::function<bool()>& condition) {
        while (!condition()) {
            if (process_.try_wait()) {
                throw Error(fmt::format("{} ended early: {}", name_, complaint_in(errors_)));
            }
            std::this_thread::sleep_for(poll_interval);
        }
    }

    void stop_with(int signal) {
        process_.signal(signal);
        if (process_.wait() != 0) {
            throw Error(fmt::format("{} failed: {}", name_, complaint_in(errors_)));
        }
    }

private:
    std::string name_;
    FileDescriptor output_;
    FileDescriptor errors_;
    Process process_;
};

void with_server(const std::string& shared_buffers, const std::function<void()>& work) {
    Daemon server({"postgres", "-k", server_home, "--listen_addresses=", "--max_connections=10",
                   "--shared_buffers=" + shared_buffers, "--dynamic_shared_memory_type=sysv",
                   "--max_wal_size=128MB", "--log_min_messages=fatal"});
    server.run_until([] {
        const auto status = read_file_if_present(fs::path(cluster_data) / "postmaster.pid");
        return status && status->find("\nready") != std::string::npos;
    });
    work();
    server.stop_with(SIGINT);
}

/// The accounts and their index. No table of the catalog is this large.
std::vector<fs::path> large_tables() {
    std::vector<fs::path> files;
    for (const auto& entry : fs::recursive_directory_iterator(fs::path(cluster_data) / "base")) {
        if (entry.is_regular_file() && entry.file_size() > 2'000'000) {
            files.push_back(entry.path());
        }
    }
    return files;
}

void drive_pgbench(Logbook& logbook, const std::string& script,
                   const std::vector<fs::path>& kept_cold) {
    const auto pgbench = [&](std::vector<std::string> options) {
        options.insert(options.begin(),
                       {"pgbench", "--no-vacuum", "--protocol=prepared", "--builtin=" + script});
        return options;
    };
    // Reads the catalog, as a server that has been up for a while has done.
    run_command(pgbench({"--transactions=3"}));
    Daemon client(pgbench({"--time=864000", "--log", "--log-prefix=transactions"}));
    const auto log = fmt::format("transactions.{}", client.pid());
    client.run_until([&] { return is_present(log); });
    logbook.enter(Logbook::Stage::working);
    client.run_until([&] {
        std::ranges::for_each(kept_cold, evict);
        return logbook.stage() != Logbook::Stage::working;
    });
    // That is how its own timer ends it, after the transaction in progress.
    client.stop_with(SIGALRM);
    logbook.enter(Logbook::Stage::stopped);
    const double offset =
        now_in_seconds() - to_seconds(std::chrono::system_clock::now().time_since_epoch());
    for (const auto& operation : parse_pgbench_log(read_file(log, 1U << 30U), offset)) {
        logbook.record(operation);
    }
}

}  // namespace

std::optional<std::string> postgres_obstacle(const fs::path& /*place*/) {
    if (!postgres_folder()) {
        return "PostgreSQL's initdb, postgres and pgbench are not installed";
    }
    if (getpwnam(server_user) == nullptr) {
        return fmt::format("there is no user '{}' to run PostgreSQL as", server_user);
    }
    return std::nullopt;
}

void create_cluster(Bytes file_size) {
    enter_sandbox();
    run_command({"initdb", "--no-sync", "--no-locale", "--auth=trust"});
    const auto scale = std::max<std::uint64_t>(1, file_size.count >> 28U);
    with_server("32MB", [&] {
        run_command({"pgbench", "--initialize", "--quiet", fmt::format("--scale={}", scale)});
    });
}

void run_pgbench(Logbook& logbook, Transactions transactions) {
    enter_sandbox();
    if (transactions == Transactions::read_write) {
        with_server("128MB", [&] { drive_pgbench(logbook, "tpcb-like", {}); });
    } else {
        // With next to no cache, a small database stands for one that is far larger than memory.
        with_server("1MB", [&] { drive_pgbench(logbook, "select-only", large_tables()); });
    }
}

std::vector<Operation> parse_pgbench_log(std::string_view text, double clock_offset) {
    std::vector<Operation> operations;
    for (const auto line : split(text, "\n")) {
        // The client, the count, the microseconds taken, the script, and when it ended.
        const auto words = split(line);
        const auto figure = [&](std::size_t index) {
            const auto value = index < words.size() ? parse_unsigned(words[index]) : std::nullopt;
            if (!value) {
                throw Error(fmt::format("pgbench logged '{:.100}'", line));
            }
            return static_cast<double>(*value);
        };
        const double ended = figure(4) + clock_offset + figure(5) / 1e6;
        operations.push_back({ended - figure(2) / 1e6, ended});
    }
    return operations;
}

}  // namespace wfq::bench
