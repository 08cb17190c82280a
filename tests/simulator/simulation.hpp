// SPDX-License-Identifier: MIT
#pragma once

#include "simulator/disk.hpp"
#include "simulator/job.hpp"

#include <array>
#include <deque>
#include <functional>
#include <memory>
#include <queue>
#include <random>
#include <vector>

namespace wfq::simulator {

/// The core between simulated tasks and a model disk. It plays the part of kmod/blk/.
class Simulation {
public:
    struct Group;
    struct Task {
        Group* group;
        Job job;
        std::uint64_t first_sector, next_sector;
        bool running = true;
        /// Since the start of the last run().
        std::uint64_t bytes = 0, longest_wait_ns = 0;

        unsigned wanted = 0, outstanding = 0, sent_in_burst = 0;
        bool asleep = false, admitted = false;
        std::uint64_t wanted_since = 0;
    };
    struct Request : timing_command {
        Task* task;
        wfq_ticket ticket;
        bool counted;
        std::uint64_t asked_at;
    };
    struct Group : wfq_group {
        Simulation* simulation;
        std::array<std::deque<Request*>, WFQ_LANES> queues;
        std::array<std::deque<Task*>, WFQ_LANES> sleepers;
        int references;
        /// What wfq_host_task_state() answers.
        wfq_task_state task_state;
    };

    /// The core's clock and round numbers begin at `origin`.
    explicit Simulation(const Disk& disk, std::uint64_t origin = 0);
    Simulation(const Simulation&) = delete;
    Simulation& operator=(const Simulation&) = delete;

    Group& add_group(unsigned weight, Group* parent = nullptr);
    Task& start(Group& group, const Job& job);
    /// Makes `task` send one more request, and more after that while it is running.
    void prompt(Task& task);
    void set_weight(Group& group, unsigned weight);
    void after(std::uint64_t delay_ns, std::function<void()> action);

    /// Clears each task's figures, then runs.
    void run(std::uint64_t duration_ns);
    [[nodiscard]] double mbps(const Task& task) const;
    [[nodiscard]] double total_mbps() const;
    [[nodiscard]] timing_figures& figures() { return device_->figures; }
    /// Whether the disk's writes have yet to collapse.
    [[nodiscard]] bool is_in_burst() const {
        return device_->burst_bytes < device_->figures.burst_mb * 1000000ULL;
    }
    [[nodiscard]] std::uint64_t elapsed_ns() const { return elapsed_; }

    wfq_sched sched{};
    /// If false, requests go straight to the disk, as under `none`.
    bool scheduled = true;
    /// The next request of this task to reach the disk never completes.
    const Task* lose_next_of = nullptr;
    /// How often the kernel would have taken the disk's lock, and the most requests held.
    std::uint64_t lock_takings = 0;
    unsigned most_held = 0;
    std::function<void(wfq_event)> on_trace;

    /// For the functions that the core and the disk call.
    wfq_ticket* release(Group& group, int lane, wfq_io& io);
    bool release_leased(Group& group, int lane);
    void wake(Group& group, int lane);
    void end_at(Request& request, std::uint64_t at);

    struct Device : timing {
        Simulation* simulation;
    };

private:
    enum class Kind { want, woken, issue, complete, disk, action };
    struct Event {
        std::uint64_t at, order;
        Kind kind;
        void* subject;
        bool operator<(const Event& other) const {
            return at != other.at ? at > other.at : order > other.order;
        }
    };

    void schedule(std::uint64_t at, Kind kind, void* subject);
    void handle(const Event& event);
    void lock();
    void unlock();
    void submit_wanted(Task& task);
    bool admit(Task& task, bool queueable);
    /// The block layer's own wait, of which the scheduler knows nothing.
    bool find_tag(Task& task);
    Request& new_request(Task& task);
    void submit(Task& task);
    void flush(Task& task);
    void feed_disk();
    void run_disk();
    void complete(Request& request);
    void rest(Task& task);

    std::uint64_t origin_, elapsed_ = 0, last_run_ns_ = 1, events_made_ = 0;
    std::uint64_t deadline_ = TIMING_NEVER, disk_wakes_at_ = TIMING_NEVER, release_delay_ns_ = 0;
    unsigned device_tags_, in_device_ = 0, held_ = 0;
    bool write_cache_;
    std::unique_ptr<Device> device_;
    std::deque<Group> groups_;
    std::deque<Task> tasks_;
    std::deque<Request> requests_;
    std::vector<Request*> spare_requests_;
    std::deque<Request*> for_device_;
    std::deque<Task*> tag_waiters_;
    std::deque<std::function<void()>> actions_;
    std::priority_queue<Event> events_;
    std::mt19937_64 random_{1};
};

}  // namespace wfq::simulator
