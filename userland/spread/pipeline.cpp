// SPDX-License-Identifier: MIT
#include "spread/pipeline.hpp"

namespace wfq::spread {

void Pipeline::add(TargetNumber target, std::size_t length, Work work, Done done) {
    const auto job = std::make_shared<Job>();
    job->done = std::move(done);
    if (jobs_.size() == capacity_) {
        job->content = finish_oldest();
    }
    // Growing by resize() alone could double the buffer.
    job->content.reserve(length);
    job->content.resize(length);
    jobs_.push_back(job);
    lanes_.run(target, [job, work = std::move(work)] {
        std::string failure;
        try {
            work(job->content);
        } catch (const std::exception& error) {
            failure = error.what();
        }
        job->failure.set_value(failure);
    });
}

std::vector<char> Pipeline::finish_oldest() {
    const std::shared_ptr<Job> job = jobs_.front();
    jobs_.pop_front();
    job->done(job->content, job->failure.get_future().get());
    return std::move(job->content);
}

void Pipeline::drain() {
    while (!jobs_.empty()) {
        finish_oldest();
    }
}

}  // namespace wfq::spread
