// SPDX-License-Identifier: MIT
#include "bench/run/meter.hpp"

#include "system/text.hpp"

#include <unistd.h>

#include <algorithm>

namespace wfq::bench {
namespace {

double field_of(std::string_view line, std::size_t index) {
    const auto words = split(line);
    return index < words.size() ? parse_unsigned(words[index]).value_or(0) : 0;
}

double percentile_us(const probes::Histogram& histogram, double percent) {
    return to_seconds(histogram.percentile(percent).value_or(Duration{})) * 1e6;
}

}  // namespace

Meter::Meter(const Disk& disk, std::span<const Cgroup> groups, probes::Probes* probes, Watch watch)
    : disk_(disk), groups_(groups), probes_(probes), watch_(watch) {
    for (std::size_t index = 0; probes_ != nullptr && index < groups.size(); ++index) {
        sources_.push_back({groups[index].id().value_or(0), disk.number()});
    }
    if (watch_ == Watch::completions) {
        probes_->take_completions();
    }
    first_counters_ = read_counters();
    latest_ = first_ = read_traffic();
    start_ = std::chrono::steady_clock::now();
    seen_.began = std::chrono::system_clock::now();
}

Duration Meter::elapsed() const {
    return std::chrono::steady_clock::now() - start_;
}

Meter::Counters Meter::read_counters() const {
    Counters counters;
    // Idle time is measured, where busy time is only sampled at each tick.
    const auto processors = read_file("/proc/stat", 16 * default_file_limit);
    for (const auto line : split(processors, "\n")) {
        if (line.starts_with("cpu ")) {
            counters.idle_seconds = (field_of(line, 4) + field_of(line, 5)) / sysconf(_SC_CLK_TCK);
        } else if (line.starts_with("cpu")) {
            ++counters.cpus;
        }
    }
    const auto disk = read_attribute(disk_.folder() / "stat");
    counters.disk_requests = field_of(disk, 0) + field_of(disk, 4);
    counters.disk_bytes = 512 * (field_of(disk, 2) + field_of(disk, 6));
    if (probes_ != nullptr) {
        const auto dropped = probes_->dropped();
        counters.dropped = dropped.uncounted + dropped.completions;
        for (const auto& group : groups_) {
            counters.cpu_seconds.push_back(field_of(group.read("cpu.stat").value_or(""), 1) / 1e6);
        }
    }
    return counters;
}

std::vector<probes::Traffic> Meter::read_traffic() const {
    std::vector<probes::Traffic> traffic;
    traffic.reserve(sources_.size());
    for (const auto& source : sources_) {
        traffic.push_back(probes_->traffic(source).value_or(probes::Traffic{}));
    }
    return traffic;
}

void Meter::collect_completions() {
    for (const auto& done : probes_->take_completions()) {
        const auto source = std::ranges::find(sources_, done.source);
        if (source != sources_.end() && done.bytes.count > 0) {
            seen_.completions.push_back({static_cast<std::size_t>(source - sources_.begin()),
                                         to_seconds(done.time - start_.time_since_epoch()),
                                         static_cast<double>(done.bytes.count)});
        }
    }
}

void Meter::end_slice() {
    auto traffic = read_traffic();
    Slice slice{to_seconds(elapsed()) - seen_.seconds, {}};
    for (std::size_t index = 0; index < traffic.size(); ++index) {
        slice.bytes.push_back((traffic[index].bytes() - latest_[index].bytes()).count);
    }
    seen_.seconds += slice.seconds;
    seen_.slices.push_back(std::move(slice));
    latest_ = std::move(traffic);
    if (watch_ == Watch::completions) {
        collect_completions();
    }
}

Observation Meter::finish() {
    const auto last = read_counters();
    const auto& first = first_counters_;
    seen_.cpus = last.cpus;
    seen_.busy_seconds =
        std::max(0.0, to_seconds(elapsed()) * last.cpus - (last.idle_seconds - first.idle_seconds));
    seen_.disk_bytes = last.disk_bytes - first.disk_bytes;
    seen_.disk_requests = last.disk_requests - first.disk_requests;
    for (std::size_t index = 0; index < latest_.size(); ++index) {
        auto traffic = latest_[index];
        traffic -= first_[index];
        const auto latency = traffic.latency();
        seen_.jobs.push_back({static_cast<double>(traffic.bytes().count),
                              static_cast<double>(traffic.requests()),
                              {percentile_us(latency, 50), percentile_us(latency, 99)},
                              last.cpu_seconds[index] - first.cpu_seconds[index]});
    }
    seen_.dropped = last.dropped - first.dropped > seen_.disk_requests / 100;
    return std::move(seen_);
}

}  // namespace wfq::bench
