// SPDX-License-Identifier: MIT
#pragma once

#include "probes/histogram.hpp"
#include "system/device_number.hpp"

#include <map>

namespace wfq::probes {

/// One cgroup on one whole disk. A group without the io controller counts as its nearest
/// ancestor that has it.
struct Source {
    std::uint64_t cgroup = 0;  ///< As Cgroup::id() gives it.
    DeviceNumber disk;

    auto operator<=>(const Source&) const = default;
};

struct Flow {
    Bytes bytes;
    std::uint64_t requests = 0;
};

/// The completed requests of a source itself, without its descendants'.
struct Traffic {
    Flow read;
    Flow write;
    Flow discard;
    Duration scheduler_time{};
    Duration device_time{};
    Histogram in_scheduler;
    Histogram in_device;
    /// Scheduler and device together, for reads and synchronous writes.
    Histogram awaited;
    /// The same for the rest, which is mostly writeback.
    Histogram background;

    /// Read and written; discards move no data.
    [[nodiscard]] Bytes bytes() const { return read.bytes + write.bytes; }
    [[nodiscard]] std::uint64_t requests() const {
        return read.requests + write.requests + discard.requests;
    }
    /// Scheduler and device together, for all requests.
    [[nodiscard]] Histogram latency() const;

    /// Takes in `waits` waits for a tag that lasted `time` together. Nobody records which requests
    /// waited, so the waits go first to writeback, which is what usually runs out of tags.
    void add_tag_waits(std::uint64_t waits, Duration time);

    Traffic& operator+=(const Traffic& other);
    Traffic& operator-=(const Traffic& other);
};

using Snapshot = std::map<Source, Traffic>;

/// What was completed between two snapshots. Sources that did nothing are left out.
Snapshot between(const Snapshot& earlier, const Snapshot& later);

}  // namespace wfq::probes
