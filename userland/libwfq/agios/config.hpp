// SPDX-License-Identifier: MIT
#pragma once

#include "libwfq/policy.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace wfq::agios {

struct Config {
    sched::Settings settings;
    std::string weights_file;  ///< empty unless the algorithm is WFQ
};

/// The text of a file of at most 1 MiB.
std::string read_text(const std::string& path);

/// Reads the text of an agios.conf.
Config parse_config(const std::string& text);
Config default_config();

/// Reads the text of the file that `wfq_conf` names.
std::vector<sched::Weight> parse_weights(std::string_view text, std::size_t count);

}  // namespace wfq::agios
