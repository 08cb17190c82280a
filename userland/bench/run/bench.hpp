// SPDX-License-Identifier: MIT
// Runs the benchmark on a real disk, and leaves the machine as it found it.
#pragma once

#include "bench/run/resume.hpp"

#include <functional>

namespace wfq::bench {

/// Receives each line of progress. It may hold the user's text.
using Say = std::function<void(const std::string&)>;

/// Saves the results after every step. Throws, after restoring, on failure or on a signal.
ResultsFile run(const Settings& settings, const Say& say);

/// Makes the same checks, says what run() would change, and changes nothing.
void dry_run(const Settings& settings, const Say& say);

/// Undoes the changes of a killed run. False if there are none.
bool restore_after_kill();

}  // namespace wfq::bench
