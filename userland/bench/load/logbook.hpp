// SPDX-License-Identifier: MIT
#pragma once

#include "bench/load/shared.hpp"
#include "system/units.hpp"

#include <atomic>
#include <functional>

namespace wfq::bench {

/// One thing that a program's user waits for: a transaction, a commit or a start.
struct Operation {
    double began = 0;  ///< By now_in_seconds().
    double ended = 0;
};

/// The monotonic clock, which all processes share.
double now_in_seconds();

/// Passes between the benchmark and the task that runs a program, which reports its operations.
class Logbook {
public:
    /// Each follows the one before. Only `asked_to_stop` is set by the benchmark.
    enum class Stage { starting, working, asked_to_stop, stopped };

    Logbook();

    [[nodiscard]] Stage stage() const { return state_->stage; }
    void enter(Stage stage) { state_->stage = stage; }
    void record(Operation operation);
    /// Goes through the stages, and records `work` again and again until it is asked to stop.
    /// `between` comes before each operation, and is not timed.
    void repeat(
        const std::function<void()>& work, const std::function<void()>& between = [] {});
    /// Call once the task has ended.
    [[nodiscard]] std::vector<Operation> operations() const;

private:
    struct State {
        std::atomic<Stage> stage;
    };

    Shared<State> state_;
    FileDescriptor records_;
};

}  // namespace wfq::bench
