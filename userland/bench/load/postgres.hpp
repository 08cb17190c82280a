// SPDX-License-Identifier: MIT
// A PostgreSQL cluster that only the benchmark can reach. These change the user and the namespaces
// of the calling process for good, so they are for a task whose working folder holds the cluster.
#pragma once

#include "bench/load/logbook.hpp"

namespace wfq::bench {

std::optional<std::string> postgres_obstacle(const std::filesystem::path& place);

/// With 100,000 of pgbench's accounts, or 15 MB, for every 256 MiB of `file_size`.
void create_cluster(Bytes file_size);

enum class Transactions { read_write, read_only };

/// Starts the server and one client, and stops both when it is asked to.
void run_pgbench(Logbook& logbook, Transactions transactions);

/// The transactions of a log from `pgbench --log`. `clock_offset` is added to its times of day.
std::vector<Operation> parse_pgbench_log(std::string_view text, double clock_offset);

}  // namespace wfq::bench
