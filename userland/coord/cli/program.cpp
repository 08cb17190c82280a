// SPDX-License-Identifier: MIT
#include "cli/command.hpp"

const wfq::cli::Program wfq::cli::program{"wfq-coord",
                                          "Share and order I/O on NFS and parallel file systems."};
