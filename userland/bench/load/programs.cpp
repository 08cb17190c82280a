// SPDX-License-Identifier: MIT
#include "bench/load/programs.hpp"

#include "bench/load/commands.hpp"
#include "bench/load/page_cache.hpp"
#include "bench/load/postgres.hpp"
#include "system/text.hpp"

#include <SQLiteCpp/SQLiteCpp.h>
#include <fcntl.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <array>
#include <thread>

namespace wfq::bench {
namespace {

std::optional<std::string> no_obstacle(const std::filesystem::path& /*place*/) {
    return std::nullopt;
}

void install_nothing(Bytes /*file_size*/) {}

/// SQLite's defaults: a rollback journal, and a full sync at each commit.
void commit_to_sqlite(Logbook& logbook, Duration pause) {
    constexpr int rows = 10000;
    SQLite::Database database("./notes.db", SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE);
    database.exec("CREATE TABLE IF NOT EXISTS notes (id INTEGER PRIMARY KEY, body BLOB)");
    SQLite::Statement insert(database, "REPLACE INTO notes VALUES (?, randomblob(200))");
    int row = 0;
    logbook.repeat(
        [&] {
            insert.bind(1, row++ % rows);
            insert.exec();
            insert.reset();
        },
        [&] { std::this_thread::sleep_for(pause); });
}

/// As etcd keeps its write-ahead log: small records, each synced, in a preallocated segment.
void append_to_log(Logbook& logbook) {
    constexpr off_t segment_bytes = 64'000'000;
    const std::string record(2300, 'r');
    FileDescriptor segment;
    const auto begin_segment = [&] {
        segment = open_file("segment", O_WRONLY | O_CREAT | O_TRUNC);
        // Where the file system cannot preallocate, the log simply grows.
        fallocate(segment.get(), 0, 0, segment_bytes);
        fsync(segment.get());
    };
    begin_segment();
    logbook.repeat(
        [&] {
            write_all(segment.get(), record);
            if (fdatasync(segment.get()) != 0) {
                throw SystemError("sync the log");
            }
        },
        [&] {
            if (lseek(segment.get(), 0, SEEK_CUR) >= segment_bytes) {
                begin_segment();
            }
        });
}

std::optional<std::string> gdb_obstacle(const std::filesystem::path& place) {
    if (!find_command("gdb") || !find_command("ldd")) {
        return "it starts gdb, which needs gdb and ldd in PATH";
    }
    if (struct statvfs status{};
        statvfs(place.c_str(), &status) == 0 && (status.f_flag & ST_NOEXEC) != 0) {
        return "the file system is mounted noexec";
    }
    return std::nullopt;
}

/// The copy and its libraries lie on the disk under test, and nobody else keeps them cached.
void copy_gdb(Bytes /*file_size*/) {
    const auto gdb = find_command("gdb").value_or("gdb");
    std::filesystem::copy_file(gdb, "gdb");
    const auto libraries = run_command({"ldd", gdb});
    for (const auto line : split(libraries, "\n")) {
        // libc.so.6 => /lib/libc.so.6 (0x7f00)
        const auto words = split(line);
        if (words.size() == 4 && words[1] == "=>" && !words[0].starts_with('/')) {
            std::filesystem::copy_file(words[2], words[0]);
        }
    }
}

void start_gdb_cold(Logbook& logbook) {
    setenv("LD_LIBRARY_PATH", ".", 1);
    const auto start = [] { run_command({"./gdb", "-nx", "-batch"}); };
    // What it reads from other disks, such as Python's modules, is cached by this first start.
    start();
    logbook.repeat(start, [] {
        for (const auto& file : list_folder(".")) {
            evict(file);
        }
    });
}

}  // namespace

std::span<const Program> known_programs() {
    using namespace std::chrono_literals;
    static constexpr std::array<Program, 6> programs{{
        {"pgbench", "postgres", postgres_obstacle, create_cluster,
         [](Logbook& logbook) { run_pgbench(logbook, Transactions::read_write); }},
        {"pgbench-read", "postgres", postgres_obstacle, create_cluster,
         [](Logbook& logbook) { run_pgbench(logbook, Transactions::read_only); }},
        {"sqlite", "sqlite", no_obstacle, install_nothing,
         [](Logbook& logbook) { commit_to_sqlite(logbook, 0ms); }},
        {"sqlite-paced", "sqlite", no_obstacle, install_nothing,
         [](Logbook& logbook) { commit_to_sqlite(logbook, 300ms); }},
        {"log", "log", no_obstacle, install_nothing, append_to_log},
        {"start", "gdb", gdb_obstacle, copy_gdb, start_gdb_cold},
    }};
    return programs;
}

}  // namespace wfq::bench
