// SPDX-License-Identifier: MIT
#pragma once

#include "spread/lanes.hpp"

#include <future>
#include <span>

namespace wfq::spread {

/// Works on many objects at once, in bounded memory, and hands them back in the order given.
class Pipeline {
public:
    /// Runs on the thread of the object's target, with room for the object. It may throw.
    using Work = std::function<void(const Object&, std::span<char>)>;
    /// Runs on the caller's thread. `failure` is what the work threw, or empty.
    using Done = std::function<void(const Object&, std::span<char>, const std::string& failure)>;

    Pipeline(const Geometry& geometry, Work work, Done done);

    void add(const Object& object, std::size_t length);
    void drain();

private:
    struct Job {
        Object object;
        std::vector<char> content;
        std::promise<std::string> failure;
    };

    /// Returns the buffer, for reuse.
    std::vector<char> finish_oldest();

    std::size_t capacity_;
    Work work_;
    Done done_;
    std::deque<std::shared_ptr<Job>> jobs_;
    Lanes lanes_;  // last, so that its threads end before what they use
};

}  // namespace wfq::spread
