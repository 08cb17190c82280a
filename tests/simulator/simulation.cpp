// SPDX-License-Identifier: MIT
#include "simulator/simulation.hpp"

#include <algorithm>
#include <utility>

namespace wfq::simulator {
namespace {

/// Each task works in its own 16 GiB of 256.
constexpr std::uint64_t region_sectors = 1ULL << 25U, regions = 16;
/// For the kernel to run a thread that it has woken.
constexpr std::uint64_t wake_up_ns = 10 * us;

wfq_io io_of(const Simulation::Request& request) {
    return {request.sector, request.bytes, request.task->job.op};
}

wfq_flow* flow_of(const Simulation::Task& task) {
    return &task.group->flows[task.job.lane];
}

Simulation::Group& owner_of(wfq_flow* flow) {
    return *static_cast<Simulation::Group*>(wfq_group_of_flow(flow));
}

}  // namespace

Simulation::Simulation(const Disk& disk, std::uint64_t origin)
    : origin_(origin),
      device_tags_(disk.tags),
      write_cache_(disk.write_cache),
      device_(std::make_unique<Device>()) {
    device_->figures = disk.figures;
    device_->simulation = this;
    wfq_sched_init(&sched, origin);
    sched.disk_depth = disk.tags;
    sched.tags = 2 * std::min(disk.tags, 128U);
    sched.model.seeks = disk.rotational;
    sched.model.write_cache = disk.write_cache;
    Group& root = groups_.emplace_back();
    root.simulation = this;
    wfq_group_init(&root, nullptr, WFQ_WEIGHT_DEFAULT);
    root.whole.round = root.own.entity.credit.round = origin;
    sched.tree.root = &root.whole;
}

Simulation::Group& Simulation::add_group(unsigned weight, Group* parent) {
    Group& group = groups_.emplace_back();
    group.simulation = this;
    wfq_group_init(&group, parent != nullptr ? parent : &groups_.front(), weight);
    for (wfq_flow& flow : group.flows) {
        flow.idle.paused_at = origin_ - second * 10;
    }
    return group;
}

Simulation::Task& Simulation::start(Group& group, const Job& job) {
    const std::uint64_t first =
        tasks_.size() % regions * region_sectors + (tasks_.size() / regions << 20U);
    Task& task = tasks_.emplace_back(Task{&group, job, first, first});
    for (unsigned i = 0; i < job.depth; ++i) {
        prompt(task);
    }
    return task;
}

void Simulation::prompt(Task& task) {
    schedule(elapsed_, Kind::want, &task);
}

void Simulation::set_weight(Group& group, unsigned weight) {
    lock();
    wfq_tree_set_weight(&sched.tree, &group.whole, weight);
    unlock();
}

void Simulation::after(std::uint64_t delay_ns, std::function<void()> action) {
    schedule(elapsed_ + delay_ns, Kind::action, &actions_.emplace_back(std::move(action)));
}

void Simulation::schedule(std::uint64_t at, Kind kind, void* subject) {
    events_.push({at, events_made_++, kind, subject});
}

void Simulation::lock() {
    ++lock_takings;
    wfq_sched_advance(&sched, origin_ + elapsed_);
}

void Simulation::unlock() {
    __u64 deadline = 0;
    deadline_ = wfq_sched_run(&sched, &deadline) ? deadline - origin_ : TIMING_NEVER;
}

bool Simulation::admit(Task& task, bool queueable) {
    if (!scheduled || std::exchange(task.admitted, false) ||
        (queueable && (held_ < wfq_tag_pool(sched.tags) ||
                       wfq_lease_has_room(&flow_of(task)->lease, task.job.op, 0)))) {
        return true;
    }
    lock();
    const bool admitted = queueable && wfq_sched_admits(&sched, flow_of(task), 0, held_);
    if (!admitted) {
        task.asleep = true;
        task.group->sleepers.at(task.job.lane).push_back(&task);
        wfq_sched_sleep(&sched, flow_of(task), task.job.cpu_wait_ns);
    }
    unlock();
    return admitted;
}

bool Simulation::find_tag(Task& task) {
    if (!scheduled || requests_.size() - spare_requests_.size() < sched.tags) {
        return true;
    }
    task.asleep = true;
    tag_waiters_.push_back(&task);
    return false;
}

void Simulation::wake(Group& group, int lane) {
    auto& sleepers = group.sleepers.at(lane);
    schedule(elapsed_ + wake_up_ns, Kind::woken, sleepers.front());
    sleepers.pop_front();
}

Simulation::Request& Simulation::new_request(Task& task) {
    if (spare_requests_.empty()) {
        spare_requests_.push_back(&requests_.emplace_back());
    }
    Request& request = *spare_requests_.back();
    spare_requests_.pop_back();
    request = {{}, &task, {}, false, task.wanted_since};
    task.wanted_since = elapsed_;
    ++task.outstanding;
    return request;
}

void Simulation::submit(Task& task) {
    const Job& job = task.job;
    Request& request = new_request(task);
    request.op = job.op == WFQ_OP_READ    ? TIMING_READ
                 : job.op == WFQ_OP_WRITE ? TIMING_WRITE
                                          : TIMING_DISCARD;
    request.bytes = job.bytes;
    request.sector = job.sequential ? task.next_sector
                                    : task.first_sector + random_() % (region_sectors / 8) * 8;
    task.next_sector += job.bytes / 512;
    ++task.sent_in_burst;
    const wfq_io io = io_of(request);
    if (!scheduled || wfq_sched_send_leased(flow_of(task), &io)) {
        schedule(elapsed_, Kind::issue, &request);
        return;
    }
    lock();
    task.group->queues.at(job.lane).push_back(&request);
    ++held_;
    wfq_sched_submit(&sched, flow_of(task), job.cpu_wait_ns);
    unlock();
    most_held = std::max(most_held, held_);
}

void Simulation::flush(Task& task) {
    Request& request = new_request(task);
    request.op = TIMING_FLUSH;
    if (scheduled) {
        lock();
        wfq_sched_flush(&sched, flow_of(task), 0);
        unlock();
    }
    schedule(elapsed_, Kind::issue, &request);
}

void Simulation::submit_wanted(Task& task) {
    const Job& job = task.job;
    while (task.wanted > 0 && !task.asleep) {
        if (job.flushes && write_cache_ && task.sent_in_burst >= job.burst) {
            if (task.outstanding == 0 &&
                (wfq_flush_is_free(&task.group->flush_credit) || admit(task, false))) {
                task.wanted = 0;
                flush(task);
            }
            return;
        }
        if (job.burst != 0 && task.sent_in_burst >= job.burst) {
            if (task.outstanding == 0 && task.wanted >= job.depth) {
                rest(task);
            }
            return;
        }
        if (!admit(task, true) || !find_tag(task)) {
            return;
        }
        --task.wanted;
        submit(task);
    }
}

void Simulation::rest(Task& task) {
    task.wanted = task.sent_in_burst = 0;
    for (unsigned i = 0; task.running && i < task.job.depth; ++i) {
        schedule(elapsed_ + task.job.rest_ns + wake_up_ns, Kind::want, &task);
    }
}

wfq_ticket* Simulation::release(Group& group, int lane, wfq_io& io) {
    Request& request = *group.queues.at(lane).front();
    group.queues.at(lane).pop_front();
    --held_;
    request.counted = true;
    io = io_of(request);
    schedule(elapsed_ + release_delay_ns_, Kind::issue, &request);
    return &request.ticket;
}

bool Simulation::release_leased(Group& group, int lane) {
    Request& request = *group.queues.at(lane).front();
    wfq_io io = io_of(request);
    if (!wfq_sched_send_leased(&group.flows[lane], &io)) {
        return false;
    }
    release(group, lane, io);
    request.counted = false;
    return true;
}

void Simulation::feed_disk() {
    while (!for_device_.empty() && in_device_ < device_tags_) {
        Request* request = for_device_.front();
        for_device_.pop_front();
        ++in_device_;
        if (request->task == lose_next_of) {
            lose_next_of = nullptr;
        } else {
            timing_submit(device_.get(), request, elapsed_);
            run_disk();
        }
    }
}

void Simulation::run_disk() {
    const std::uint64_t at = timing_run(device_.get(), elapsed_);
    if (at < disk_wakes_at_) {
        disk_wakes_at_ = at;
        schedule(at, Kind::disk, nullptr);
    }
}

void Simulation::end_at(Request& request, std::uint64_t at) {
    schedule(std::max(at, elapsed_), Kind::complete, &request);
}

void Simulation::complete(Request& request) {
    Task& task = *request.task;
    const bool flushed = request.op == TIMING_FLUSH;
    --in_device_;
    --task.outstanding;
    task.bytes += request.bytes;
    task.longest_wait_ns = std::max(task.longest_wait_ns, elapsed_ - request.asked_at);
    if (scheduled && (flushed || request.counted)) {
        lock();
        if (flushed) {
            wfq_sched_flushed(&sched);
        } else {
            wfq_sched_complete(&sched, flow_of(task), &request.ticket, true);
        }
        release_delay_ns_ = wake_up_ns;
        unlock();
        release_delay_ns_ = 0;
    }
    spare_requests_.push_back(&request);
    if (!tag_waiters_.empty()) {
        schedule(elapsed_ + wake_up_ns, Kind::woken, tag_waiters_.front());
        tag_waiters_.pop_front();
    }
    feed_disk();
    if (flushed) {
        rest(task);
    } else if (task.running) {
        schedule(elapsed_ + task.job.think_ns, Kind::want, &task);
    }
}

void Simulation::handle(const Event& event) {
    auto* task = static_cast<Task*>(event.subject);
    switch (event.kind) {
        case Kind::want:
            if (task->wanted == 0) {
                task->wanted_since = elapsed_;
            }
            task->wanted = std::min(task->wanted + 1, task->job.depth);
            submit_wanted(*task);
            break;
        case Kind::woken:
            task->asleep = false;
            task->admitted = true;
            submit_wanted(*task);
            break;
        case Kind::issue:
            for_device_.push_back(static_cast<Request*>(event.subject));
            feed_disk();
            break;
        case Kind::complete:
            complete(*static_cast<Request*>(event.subject));
            break;
        case Kind::disk:
            if (event.at == disk_wakes_at_) {
                disk_wakes_at_ = TIMING_NEVER;
                run_disk();
            }
            break;
        case Kind::action:
            (*static_cast<std::function<void()>*>(event.subject))();
            break;
    }
}

void Simulation::run(std::uint64_t duration_ns) {
    for (Task& task : tasks_) {
        task.bytes = task.longest_wait_ns = 0;
    }
    last_run_ns_ = duration_ns;
    const std::uint64_t end = elapsed_ + duration_ns;
    for (;;) {
        const std::uint64_t next = events_.empty() ? TIMING_NEVER : events_.top().at;
        if (std::min(next, deadline_) > end) {
            break;
        }
        if (deadline_ < next) {
            elapsed_ = std::max(elapsed_, deadline_);
            lock();
            unlock();
            continue;
        }
        const Event event = events_.top();
        events_.pop();
        elapsed_ = event.at;
        handle(event);
    }
    elapsed_ = end;
}

double Simulation::mbps(const Task& task) const {
    return 1000.0 * static_cast<double>(task.bytes) / static_cast<double>(last_run_ns_);
}

double Simulation::total_mbps() const {
    double total = 0;
    for (const Task& task : tasks_) {
        total += mbps(task);
    }
    return total;
}

extern "C" {

void wfq_host_get(wfq_flow* flow) {
    ++owner_of(flow).references;
}

void wfq_host_put(wfq_flow* flow) {
    --owner_of(flow).references;
}

wfq_ticket* wfq_host_send(wfq_sched* /*sched*/, wfq_flow* flow, wfq_io* io) {
    return owner_of(flow).simulation->release(owner_of(flow), flow->lane, *io);
}

bool wfq_host_send_leased(wfq_sched* /*sched*/, wfq_flow* flow) {
    return owner_of(flow).simulation->release_leased(owner_of(flow), flow->lane);
}

void wfq_host_wake(wfq_flow* flow) {
    owner_of(flow).simulation->wake(owner_of(flow), flow->lane);
}

wfq_task_state wfq_host_task_state(wfq_group* group) {
    return static_cast<Simulation::Group*>(group)->task_state;
}

void wfq_host_trace(wfq_sched* sched, wfq_event event) {
    auto* root = static_cast<Simulation::Group*>(container_of(sched->tree.root, wfq_group, whole));
    if (root->simulation->on_trace) {
        root->simulation->on_trace(event);
    }
}

void timing_ends_at(timing* disk, timing_command* command, __u64 at) {
    static_cast<Simulation::Device*>(disk)->simulation->end_at(
        *static_cast<Simulation::Request*>(command), at);
}
}

}  // namespace wfq::simulator
