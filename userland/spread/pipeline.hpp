// SPDX-License-Identifier: MIT
#pragma once

#include "spread/lanes.hpp"

#include <future>
#include <span>

namespace wfq::spread {

/// Works on many objects at once, in bounded memory, and hands them back in the order given.
class Pipeline {
public:
    /// Runs on a thread of the job's target, with room for the object. It may throw.
    using Work = std::function<void(std::span<char>)>;
    /// Runs on the caller's thread. `failure` is what the work threw, or empty.
    using Done = std::function<void(std::span<char>, const std::string& failure)>;

    explicit Pipeline(std::size_t buffers) : capacity_(buffers) {}

    void add(TargetNumber target, std::size_t length, Work work, Done done);
    void drain();

private:
    struct Job {
        Done done;
        std::vector<char> content;
        std::promise<std::string> failure;
    };

    /// Returns the buffer, for reuse.
    std::vector<char> finish_oldest();

    std::size_t capacity_;
    std::deque<std::shared_ptr<Job>> jobs_;
    Lanes lanes_;
};

}  // namespace wfq::spread
