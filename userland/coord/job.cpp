// SPDX-License-Identifier: MIT
#include "coord/job.hpp"

#include "system/error.hpp"
#include "system/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace wfq::coord {
namespace {

/// A pause this long is taken for computing, and separates two bursts of I/O.
constexpr Duration burst_gap = std::chrono::milliseconds(50);
/// The time constant of a job's recent throughput.
constexpr Duration recent = std::chrono::seconds(1);

double fade(Duration age) {
    return std::exp(-to_seconds(age) / to_seconds(recent));
}

}  // namespace

void check_job_name(std::string_view name) {
    if (name.empty() || name.size() > protocol::max_name_bytes || printable(name) != name) {
        throw Error(fmt::format("a job's name must be 1 to {} bytes of printable UTF-8",
                                protocol::max_name_bytes),
                    "give another with --job");
    }
}

void check_class_name(std::string_view name) {
    if (name.size() > protocol::max_class_bytes || printable(name) != name) {
        throw Error(fmt::format("a class's name must be at most {} bytes of printable UTF-8",
                                protocol::max_class_bytes),
                    "give another with --class");
    }
}

void Job::joined(Weight weight, Duration period, std::string_view job_class) {
    ++status_.clients;
    asked_weight_ = weight;
    given_period_ = period;
    status_.details.job_class = job_class;
}

void Job::choose_weight(const SiteWeights& site) {
    chosen_ = site.choose(status_.name, status_.details.job_class, asked_weight_);
}

void Job::left(Time now) {
    if (--status_.clients == 0 && !first_ask_) {
        last_active_ = now;
    }
}

void Job::asked(const protocol::Ask& ask, Time now) {
    if (!first_ask_) {
        first_ask_ = burst_start_ = now;
    } else if (outstanding_ == 0 && now - last_active_ >= burst_gap) {
        last_cycle_ = now - burst_start_;
        burst_start_ = now;
    }
    ++outstanding_;
    last_ask_ = ask;
    last_active_ = now;
}

void Job::granted(Duration waited) {
    const auto nanoseconds = static_cast<protocol::Number>(waited.count());
    ++status_.requests;
    status_.total_wait_ns += nanoseconds;
    status_.longest_wait_ns = std::max(status_.longest_wait_ns, nanoseconds);
}

void Job::ended(Time now) {
    --outstanding_;
    last_active_ = now;
}

void Job::moved(const protocol::Done& done, Time now) {
    status_.read_bytes += done.read_bytes;
    status_.written_bytes += done.written_bytes;
    status_.elapsed_ns = (now - first_ask_.value_or(now)).count();
    fading_bytes_ = fading_bytes_ * fade(now - faded_at_) +
                    static_cast<double>(done.read_bytes + done.written_bytes);
    faded_at_ = now;
}

void Job::moved(const protocol::Unseen& unseen) {
    status_.details.unseen_read_bytes += unseen.read_bytes;
    status_.details.unseen_written_bytes += unseen.written_bytes;
}

bool Job::is_busy(Time now) const {
    return outstanding_ > 0 || (first_ask_ && now - last_active_ < recent);
}

bool Job::is_near(const protocol::Ask& ask, Bytes distance) const {
    const auto [low, high] = std::minmax(ask.offset, last_ask_.offset);
    return ask.file == last_ask_.file && high - low <= distance.count;
}

Duration Job::period() const {
    if (given_period_ > Duration{}) {
        return given_period_;
    }
    const Duration burst = first_ask_ ? last_active_ - burst_start_ : Duration{};
    return std::max(last_cycle_.value_or(std::chrono::seconds(1)), burst);
}

JobStatus Job::status(Time now) const {
    JobStatus status = status_;
    status.weight = chosen_.weight.value();
    status.details.weight_source = chosen_.source;
    status.period_ns = period().count();
    status.recent_bytes_per_second =
        static_cast<protocol::Number>(fading_bytes_ * fade(now - faded_at_) / to_seconds(recent));
    return status;
}

}  // namespace wfq::coord
