// SPDX-License-Identifier: MIT
#include "simulation.hpp"

#include <algorithm>
#include <utility>

namespace wfq::test {

Simulation::Simulation(DiskFigures figures, std::uint64_t origin)
    : disk(figures), origin_(origin), free_at_(figures.channels) {
    wfq_sched_init(&sched, origin);
    sched.disk_depth = disk.tags;
    sched.get_group = [](wfq_group* group) { ++static_cast<Group*>(group)->references; };
    sched.put_group = [](wfq_group* group) { --static_cast<Group*>(group)->references; };
    sched.tree.root = &new_group(nullptr, WFQ_WEIGHT_DEFAULT).node;
}

Simulation::Group& Simulation::new_group(Group* parent, unsigned weight) {
    Group& group = groups_.emplace_back();
    wfq_group_init(&group, parent, weight);
    group.node.round = group.node.own.disk.round = group.node.own.solo.round = origin_;
    group.lanes.round = origin_;
    for (wfq_credit& credit : group.lanes.credit) {
        credit.round = origin_;
    }
    return group;
}

Simulation::Group& Simulation::add_group(unsigned weight, Group* parent) {
    return new_group(parent != nullptr ? parent : &groups_.front(), weight);
}

Simulation::Program& Simulation::start(Group& group, const Job& job) {
    Program& program = programs_.emplace_back(Program{&group, job, programs_.size() << 32U});
    for (unsigned i = 0; i < job.depth; ++i) {
        submit(program);
    }
    return program;
}

void Simulation::set_weight(Group& group, unsigned weight) {
    wfq_sched_set_weight(&sched, &group, weight);
}

void Simulation::after(std::uint64_t delay_ns, std::function<void()> action) {
    events_.emplace(elapsed_ + delay_ns, std::move(action));
}

void Simulation::submit(Program& program) {
    const Job& job = program.job;
    const std::uint64_t sector = job.sequential ? program.sector : random_() >> 8U;
    const std::uint32_t bytes =
        job.other_bytes != 0 && random_() % 2 == 0 ? job.other_bytes : job.bytes;
    program.sector += bytes / 512;
    const Request request{&program, {sector, bytes, job.op}, elapsed_};
    wfq_ticket ticket{};
    ticket.lane = job.lane;
    program.group->cpu_wait_ns = job.cpu_wait_ns;
    if (wfq_sched_submit(&sched, program.group, &request.io, job.lane, &ticket)) {
        serve(request, ticket);
    } else {
        program.group->queues.at(job.lane).push_back(request);
    }
}

void Simulation::serve(const Request& request, const wfq_ticket& ticket) {
    if (!std::exchange(lose_next, false)) {
        after(service_ns(request.io), [this, request, ticket] { complete(request, ticket); });
    }
}

std::uint64_t Simulation::service_ns(const wfq_io& io) {
    const bool read = io.op == WFQ_OP_READ;
    if (read && disk.cached_percent != 0 && random_() % 100 < disk.cached_percent) {
        return us;
    }
    std::uint64_t stage = io.bytes * 1000ULL / (read ? disk.read_mbps : disk.write_mbps);
    const bool seeks = std::erase(stream_ends_, io.sector) == 0;
    stream_ends_.push_front(io.sector + io.bytes / 512);
    stream_ends_.resize(std::min(stream_ends_.size(), disk.streams));
    stage = std::max(stage + (seeks ? disk.seek_ns : 0), disk.least_ns);
    std::uint64_t& channel = *std::ranges::min_element(free_at_);
    channel = std::max(channel, elapsed_) + stage;
    return channel - elapsed_ + (seeks && read ? disk.random_read_ns : disk.other_ns);
}

void Simulation::complete(const Request& request, const wfq_ticket& ticket) {
    Program& program = *request.program;
    wfq_sched_complete(&sched, program.group, &ticket, true);
    wfq_sched_choose(&sched);
    wake_ups += sched.next != nullptr ? 1 : 0;
    program.bytes += request.io.bytes;
    program.longest_wait_ns = std::max(program.longest_wait_ns, elapsed_ - request.submitted_at);
    if (program.running) {
        after(program.job.think_ns, [this, &program] { submit(program); });
    }
}

void Simulation::dispatch() {
    for (wfq_sched_choose(&sched); sched.next != nullptr && sched.in_flight < disk.tags;
         wfq_sched_choose(&sched)) {
        const wfq_lane lane = wfq_lanes_pick(&sched.next->lanes);
        auto& queue = static_cast<Group*>(sched.next)->queues.at(lane);
        const Request request = queue.front();
        wfq_ticket ticket{};
        ticket.lane = lane;
        if (!wfq_sched_dispatch(&sched, &request.io, lane, &ticket)) {
            continue;
        }
        queue.pop_front();
        serve(request, ticket);
    }
}

void Simulation::run(std::uint64_t duration_ns) {
    for (Program& program : programs_) {
        program.bytes = program.longest_wait_ns = 0;
    }
    last_run_ns_ = duration_ns;
    const std::uint64_t end = elapsed_ + duration_ns;
    while (elapsed_ < end) {
        dispatch();
        std::uint64_t next = events_.empty() ? end : std::min(end, events_.begin()->first);
        if (sched.queued != 0 && sched.next == nullptr) {
            next = std::min<std::uint64_t>(next, wfq_sched_deadline(&sched) - origin_);
        }
        elapsed_ = next;
        wfq_sched_advance(&sched, origin_ + elapsed_);
        if (!events_.empty() && events_.begin()->first <= elapsed_) {
            events_.extract(events_.begin()).mapped()();
        }
    }
}

double Simulation::mbps(const Program& program) const {
    return 1000.0 * static_cast<double>(program.bytes) / static_cast<double>(last_run_ns_);
}

double Simulation::total_mbps() const {
    double total = 0;
    for (const Program& program : programs_) {
        total += mbps(program);
    }
    return total;
}

double Simulation::alone_mbps(const DiskFigures& figures, const Job& job) {
    Simulation simulation(figures);
    const Program& program = simulation.start(simulation.add_group(100), job);
    simulation.run(figures.seek_ns > ms ? 2 * second : 300 * ms);
    return simulation.mbps(program);
}

}  // namespace wfq::test
