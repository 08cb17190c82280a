// SPDX-License-Identifier: MIT
#include "cli/command.hpp"

const wfq::cli::Program wfq::cli::program{"wfq-bench", "Compare wfq with its rivals on a disk."};
