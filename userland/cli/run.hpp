// SPDX-License-Identifier: MIT
#pragma once

namespace wfq::cli {

/// Carries out a command line of `program`, reports any failure, and returns the exit status.
int run(int argc, char** argv);

}  // namespace wfq::cli
