// SPDX-License-Identifier: MIT
#pragma once

#include "bench/run/plan.hpp"

namespace wfq::bench {

/// The settings as they are stored. A run is resumed only if all of them are the same.
std::map<std::string, std::string> describe(const Settings& settings, const Plan& plan,
                                            Duration settle, Bytes file_size);

struct ResultsFile {
    std::filesystem::path path;
    results::Results results;
    bool resumed = false;
};

/// Where to write `fresh`, or the unfinished run of the same benchmark to go on with. With no
/// `output`, it takes the first of wfq-bench.json, wfq-bench-2.json ... that loses nothing.
ResultsFile choose_results_file(const std::filesystem::path& output, bool replace,
                                const results::Results& fresh);

}  // namespace wfq::bench
