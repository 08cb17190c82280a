// SPDX-License-Identifier: MIT
#pragma once

#include "coord/protocol.hpp"
#include "coord/site_weights.hpp"
#include "libwfq/policy.hpp"
#include "system/units.hpp"

#include <optional>
#include <string>

namespace wfq::coord {

using sched::Time;

struct JobStatus : protocol::JobStatus<std::string> {
    protocol::JobDetails<std::string> details;
};

/// Throws unless `name` is printable and fits the protocol.
void check_job_name(std::string_view name);
void check_class_name(std::string_view name);

/// What the server knows about all the clients of one name.
class Job {
public:
    Job(std::string name, sched::SetId set) : set_(set) { status_.name = std::move(name); }

    /// The newest client's weight, period and class apply to the whole job.
    void joined(Weight weight, Duration period, std::string_view job_class);
    void choose_weight(const SiteWeights& site);
    void left(Time now);

    void asked(const protocol::Ask& ask, Time now);
    void granted(Duration waited);
    void ended(Time now);
    void lease_expired() { ++status_.expired_leases; }
    void moved(const protocol::Done& done, Time now);
    void moved(const protocol::Unseen& unseen);

    [[nodiscard]] sched::SetId set() const { return set_; }
    [[nodiscard]] Weight weight() const { return chosen_.weight; }
    [[nodiscard]] bool has_clients() const { return status_.clients > 0; }
    [[nodiscard]] Time last_active() const { return last_active_; }
    /// Whether it has a request, or had one in the last second.
    [[nodiscard]] bool is_busy(Time now) const;
    /// Whether `ask` lies within `distance` of the job's last request.
    [[nodiscard]] bool is_near(const protocol::Ask& ask, Bytes distance) const;
    /// As given; else from the start of one burst of I/O to the next, or the age of this burst.
    [[nodiscard]] Duration period() const;
    [[nodiscard]] JobStatus status(Time now) const;

private:
    sched::SetId set_;
    Weight asked_weight_;
    ChosenWeight chosen_;
    JobStatus status_;
    std::uint64_t outstanding_ = 0;
    protocol::Ask last_ask_;
    std::optional<Time> first_ask_;
    Time last_active_{};

    Duration given_period_{};
    std::optional<Duration> last_cycle_;
    Time burst_start_{};

    double fading_bytes_ = 0;
    Time faded_at_{};
};

}  // namespace wfq::coord
