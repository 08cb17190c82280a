// SPDX-License-Identifier: MIT
#include "spread/pipeline.hpp"

namespace wfq::spread {

Pipeline::Pipeline(const Geometry& geometry, Work work, Done done)
    : capacity_(geometry.buffers()),
      work_(std::move(work)),
      done_(std::move(done)),
      lanes_(geometry.targets) {}

void Pipeline::add(const Object& object, std::size_t length) {
    const auto job = std::make_shared<Job>();
    job->object = object;
    if (jobs_.size() == capacity_) {
        job->content = finish_oldest();
    }
    job->content.resize(length);
    jobs_.push_back(job);
    lanes_.run(object.target, [this, job] {
        std::string failure;
        try {
            work_(job->object, job->content);
        } catch (const std::exception& error) {
            failure = error.what();
        }
        job->failure.set_value(failure);
    });
}

std::vector<char> Pipeline::finish_oldest() {
    const std::shared_ptr<Job> job = jobs_.front();
    jobs_.pop_front();
    done_(job->object, job->content, job->failure.get_future().get());
    return std::move(job->content);
}

void Pipeline::drain() {
    while (!jobs_.empty()) {
        finish_oldest();
    }
}

}  // namespace wfq::spread
