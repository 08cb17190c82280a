// SPDX-License-Identifier: MIT
// How `wfq-coord run` configures the client that it preloads.
#pragma once

namespace wfq::coord::environment {

inline constexpr const char* host = "WFQ_COORD_HOST";  ///< a numeric address or an absolute path
inline constexpr const char* port = "WFQ_COORD_PORT";
/// Further prefixes are in this name followed by 2, 3 and so on. An empty one ends the list.
inline constexpr const char* prefix = "WFQ_COORD_PREFIX";
inline constexpr unsigned most_prefixes = 16;
inline constexpr const char* job = "WFQ_COORD_JOB";
inline constexpr const char* job_class = "WFQ_COORD_CLASS";
inline constexpr const char* warns_of_unseen = "WFQ_COORD_WARN_UNSEEN";
inline constexpr const char* weight = "WFQ_COORD_WEIGHT";
inline constexpr const char* period_ns = "WFQ_COORD_PERIOD_NS";
inline constexpr const char* timeout_ns = "WFQ_COORD_TIMEOUT_NS";
inline constexpr const char* token = "WFQ_COORD_TOKEN";
/// The job's first process to lose the server creates this file, and only that one warns. Its
/// modification time says when to try again, so that not every new process waits for a hung server.
inline constexpr const char* outage_file = "WFQ_COORD_OUTAGE_FILE";

}  // namespace wfq::coord::environment
