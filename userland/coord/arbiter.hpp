// SPDX-License-Identifier: MIT
#pragma once

#include "coord/job.hpp"
#include "coord/status.hpp"
#include "libwfq/dispatcher.hpp"

#include <functional>
#include <map>
#include <set>

namespace wfq::coord {

struct Rules {
    std::string policy = "wfq";
    /// Grant the next request when the last should have ended, without waiting for its report.
    bool predict = false;
    std::uint32_t depth = 1;
    /// The heaviest job's bytes per round: long enough that the seek between jobs is small change.
    Bytes turn{16U << 20U};
    /// Contiguous requests are granted together up to this size, whatever the depth. Past the
    /// kernel's readahead window they reach the disk out of order, and it seeks between them.
    Bytes run{128U << 10U};
    /// The longest wait for a client's next request.
    Duration anticipation = std::chrono::milliseconds(4);
    Duration lease = std::chrono::seconds(2);
    Duration network_delay{};
    std::optional<Rate> bandwidth{};  ///< learnt unless given
};

/// One connection of a job: it has at most one request.
class Client {
public:
    explicit Client(std::function<void()> on_grant) : on_grant_(std::move(on_grant)) {}

    [[nodiscard]] bool has_joined() const { return job_ != nullptr; }
    [[nodiscard]] bool is_waiting() const { return stage_ == sched::Stage::waiting; }

private:
    friend class Arbiter;

    std::function<void()> on_grant_;  ///< must not call the arbiter
    Job* job_ = nullptr;
    sched::Stage stage_ = sched::Stage::ended;
    sched::Ticket ticket_ = 0;
    sched::Request request_{};
    Time since_{};  ///< of its stage
    Time lease_end_{};
    Time predicted_end_{};
    bool overdue_ = false;  ///< its place went to another on a prediction
    bool doubted_ = false;  ///< it was waiting when a lease of its job ran out
    std::optional<Duration> think_time_;
};

/// Decides which clients may do I/O. It has no sockets and no clock. After any other call,
/// advance() makes the grants. A call that breaks the protocol throws Error and changes nothing.
class Arbiter {
public:
    explicit Arbiter(const Rules& rules);

    void join(Client& client, const protocol::Hello& hello);
    void ask(Client& client, const protocol::Ask& ask, Time now);
    void done(Client& client, const protocol::Done& done, Time now);
    void unseen(Client& client, const protocol::Unseen& unseen);
    void leave(Client& client, Time now);
    /// They apply at once, to waiting requests too.
    void set_site_weights(SiteWeights weights, Time now);

    /// Returns when it must be called again, if nothing happens before.
    std::optional<Time> advance(Time now);

    [[nodiscard]] Status status(Time now) const;

private:
    Job& job_named(const std::string& name);
    void forget_oldest_finished_job();
    void weigh_jobs(Time now);
    void set_turn(const Job& job);
    [[nodiscard]] Bytes price(const Client& client, const protocol::Ask& ask) const;
    [[nodiscard]] Rate bandwidth() const;
    void learn_bandwidth(const Client& client, Time now);
    void anticipate(Client& client, Duration service_time);
    [[nodiscard]] bool may_predict() const;
    [[nodiscard]] bool has_room_for(const sched::Request& request) const;
    void grant(Client& client, Time now);
    void free_place(Client& client);
    void end_grant(Client& client, Time now);
    void expire(Time now);
    void doubt(const Job& job, Time now);

    Rules rules_;
    SiteWeights site_weights_;
    sched::Dispatcher dispatcher_;
    std::map<std::string, Job> jobs_;
    std::vector<sched::SetId> free_sets_;
    Time weighed_at_{};
    Weight heaviest_{Weight::least};

    std::set<Client*> waiters_;
    std::vector<Client*> holders_;   ///< of a lease
    std::vector<Client*> expected_;  ///< to ask again soon; each keeps its place meanwhile
    sched::Request last_granted_{};
    Bytes in_flight_;

    // Fading sums, which start as a guess of 100 MB/s.
    double served_bytes_ = 1e6;
    double served_seconds_ = 0.01;
    Time last_report_{};
};

}  // namespace wfq::coord
