// SPDX-License-Identifier: MIT
#include "bench/run/journal.hpp"

#include "scratch.hpp"

#include <sys/wait.h>

#include <csignal>
#include <optional>

namespace wfq::bench {
namespace {

TEST_F(Scratch, AChildThatOutlivesABenchmarkDoesNotKeepItsLock) {
    const Cgroup root(folder);
    std::optional<Journal> journal(std::in_place, root, folder);
    const pid_t child = fork();
    ASSERT_GE(child, 0);
    if (child == 0) {
        _exit(std::raise(SIGSTOP));
    }
    EXPECT_EQ(waitpid(child, nullptr, WUNTRACED), child);
    EXPECT_THROW(Journal(root, folder), Error);
    journal.reset();
    EXPECT_NO_THROW(Journal(root, folder));
    kill(child, SIGKILL);
    waitpid(child, nullptr, 0);
}

}  // namespace
}  // namespace wfq::bench
