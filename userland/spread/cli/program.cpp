// SPDX-License-Identifier: MIT
#include "cli/command.hpp"

const wfq::cli::Program wfq::cli::program{"wfq-spread",
                                          "Stripe files over directories, around the slow ones."};
