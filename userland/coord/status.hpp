// SPDX-License-Identifier: MIT
#pragma once

#include "coord/address.hpp"
#include "coord/job.hpp"

#include <vector>

namespace wfq::coord {

inline constexpr sched::SetId max_jobs = 4096;

struct Status {
    protocol::ServerStatus<std::string> server;
    std::vector<JobStatus> jobs;  ///< sorted by name
};

/// Throws if the server is absent, refuses or takes more than five seconds.
Status query_status(const Address& server, const std::string& token);

std::string to_json(const Status& status);
std::string to_table(const Status& status);

}  // namespace wfq::coord
