// SPDX-License-Identifier: MIT
#pragma once

#include "system/file.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

namespace wfq::bench {

/// Gives a test an empty folder of its own.
class Scratch : public testing::Test {
protected:
    Scratch() { make_folder(folder); }
    ~Scratch() override { std::filesystem::remove_all(folder); }

    std::filesystem::path folder = testing::TempDir() + "wfq-bench-" + std::to_string(getpid());
};

}  // namespace wfq::bench
