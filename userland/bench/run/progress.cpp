// SPDX-License-Identifier: MIT
#include "bench/run/progress.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace wfq::bench {

std::string rough_time(Duration time) {
    const auto seconds = std::chrono::ceil<std::chrono::seconds>(time).count();
    const auto minutes = (seconds + 30) / 60;
    return seconds < 100  ? fmt::format("{} s", seconds)
           : minutes < 90 ? fmt::format("{} min", minutes)
                          : fmt::format("{} h {} min", minutes / 60, minutes % 60);
}

Progress::Progress(std::size_t done, std::size_t total, Duration expected)
    : done_(done), total_(total), times_{expected} {}

std::string Progress::after(const Step& step, const std::string& outcome, Duration time) {
    ++done_;
    times_.insert(std::ranges::upper_bound(times_, time), time);
    // The median, since a suspend or an emulator's clock can make one step last for days.
    const auto left = times_[(times_.size() - 1) / 2] * static_cast<Duration::rep>(total_ - done_);
    const bool alone = step.kind == StepKind::alone || step.kind == StepKind::program_alone;
    const auto subject = alone                                ? "alone"
                         : step.kind == StepKind::disk_figure ? "the disk's"
                                                              : step.policy.name;
    return fmt::format("[{}/{}, {} left] {} {}: {}", done_, total_, rough_time(left), subject,
                       step.workload.name, outcome);
}

}  // namespace wfq::bench
