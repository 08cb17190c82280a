// SPDX-License-Identifier: MIT
#include "cli/run.hpp"

int main(int argc, char** argv) {
    return wfq::cli::run(argc, argv);
}
