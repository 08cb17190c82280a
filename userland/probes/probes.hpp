// SPDX-License-Identifier: MIT
#pragma once

#include "probes/traffic.hpp"

#include <memory>
#include <optional>
#include <vector>

struct block_probes;
struct ring_buffer;

namespace wfq::probes {

enum class Direction { read = PROBE_READ, write = PROBE_WRITE, discard = PROBE_DISCARD };

struct Completion {
    Source source;
    Duration time;  ///< On the clock of std::chrono::steady_clock.
    Bytes bytes;
    Direction direction;
};

/// What the figures lack, in requests.
struct Dropped {
    /// Missing from everything: the table of sources was full, or a probe interrupted itself.
    std::uint64_t uncounted = 0;
    /// Counted, but in no histogram, because the issue was not seen: those in flight at the start.
    std::uint64_t untimed = 0;
    /// Missing from take_completions(), which was not called often enough.
    std::uint64_t completions = 0;
};

struct Options {
    /// Every disk unless given.
    std::optional<DeviceNumber> disk = std::nullopt;
    /// Keeps each completion, up to 400,000 of them, for take_completions().
    bool stream_completions = false;
};

/// The eBPF probes, attached for as long as this lives. Needs root, or CAP_BPF and CAP_PERFMON.
/// Only one thread may use it at a time, even through the const methods.
class Probes {
public:
    explicit Probes(const Options& options = {});
    Probes(const Probes&) = delete;
    Probes& operator=(const Probes&) = delete;

    /// Totals since the probes were attached.
    [[nodiscard]] Snapshot snapshot() const;
    [[nodiscard]] std::vector<Source> sources() const;
    [[nodiscard]] std::optional<Traffic> traffic(const Source& source) const;
    /// Frees the place of a source whose cgroup is gone; there are PROBE_SOURCES of them.
    void forget(const Source& source);

    /// The completions since the last call, oldest first.
    std::vector<Completion> take_completions();
    [[nodiscard]] Dropped dropped() const;
    /// Whether a request's time in the scheduler includes its wait for a tag. Up to Linux 6.17 it
    /// does; after that, Traffic::add_tag_waits() can make up for it.
    [[nodiscard]] bool sees_tag_waits() const { return sees_tag_waits_; }

private:
    std::unique_ptr<block_probes, void (*)(block_probes*)> skeleton_;
    std::unique_ptr<ring_buffer, void (*)(ring_buffer*)> ring_;
    std::vector<Completion> taken_;
    bool sees_tag_waits_ = false;

    std::unique_ptr<ring_buffer, void (*)(ring_buffer*)> spills_;
    /// The samples for which the kernel had no record. Each reading takes in the new ones.
    mutable std::map<Source, probe_traffic> spilt_;
    /// Room for one source's records.
    mutable std::vector<probe_traffic> by_cpu_;
};

}  // namespace wfq::probes
