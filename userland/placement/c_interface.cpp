// SPDX-License-Identifier: MIT
#include "placement/scheduler.hpp"

#include <wfq/placement.h>

#include <algorithm>
#include <cerrno>
#include <mutex>
#include <stdexcept>
#include <system_error>

struct wfq_placement {
    explicit wfq_placement(const wfq::placement::Options& options) : scheduler(options) {}

    std::mutex mutex;  // guards scheduler
    wfq::placement::Scheduler scheduler;
};

namespace {

using wfq::placement::Scheduler;
using wfq::placement::Time;

Time time_from_ns(std::uint64_t ns) {
    return Time(std::min<std::uint64_t>(ns, Time::max().count()));
}

template <typename Call>
int errno_of(const Call& call) noexcept {
    try {
        call();
        return 0;
    } catch (const std::system_error& error) {
        return -error.code().value();
    } catch (const std::out_of_range&) {
        return -EINVAL;
    } catch (const std::bad_alloc&) {
        return -ENOMEM;
    }
}

template <typename Call>
int with_scheduler(wfq_placement* placement, const Call& call) noexcept {
    if (placement == nullptr) {
        return -EINVAL;
    }
    return errno_of([&] {
        const std::lock_guard lock(placement->mutex);
        call(placement->scheduler);
    });
}

}  // namespace

int wfq_placement_create(const wfq_placement_options* options, wfq_placement** out) {
    if (options == nullptr || out == nullptr || options->size < sizeof *options ||
        options->policy == nullptr) {
        return -EINVAL;
    }
    const auto policy = wfq::placement::policy_named(options->policy);
    if (!policy) {
        return -EINVAL;
    }
    const wfq::placement::Options settings{.servers = options->servers,
                                           .policy = *policy,
                                           .threshold_bytes = options->threshold_bytes,
                                           .window = time_from_ns(options->window_ns),
                                           .seed = options->seed,
                                           .levels = options->levels};
    return errno_of([&] { *out = new wfq_placement(settings); });
}

void wfq_placement_destroy(wfq_placement* placement) {
    delete placement;
}

int wfq_placement_submit(wfq_placement* placement, const wfq_placement_request* request,
                         uint64_t now_ns) {
    if (request == nullptr) {
        return -EINVAL;
    }
    return with_scheduler(
        placement, [&](Scheduler& scheduler) { scheduler.submit(*request, time_from_ns(now_ns)); });
}

uint64_t wfq_placement_deadline(wfq_placement* placement) {
    std::optional<Time> deadline;
    with_scheduler(placement, [&](Scheduler& scheduler) { deadline = scheduler.deadline(); });
    return deadline ? deadline->count() : UINT64_MAX;
}

int wfq_placement_flush(wfq_placement* placement, uint64_t now_ns) {
    return with_scheduler(placement,
                          [&](Scheduler& scheduler) { scheduler.flush(time_from_ns(now_ns)); });
}

int wfq_placement_next(wfq_placement* placement, uint64_t now_ns, wfq_placement_decision* out) {
    if (out == nullptr) {
        return -EINVAL;
    }
    std::optional<wfq_placement_decision> decision;
    const int status = with_scheduler(
        placement, [&](Scheduler& scheduler) { decision = scheduler.next(time_from_ns(now_ns)); });
    if (!decision) {
        return status;
    }
    *out = *decision;
    return 1;
}

int wfq_placement_complete(wfq_placement* placement, uint64_t id, uint64_t now_ns) {
    return with_scheduler(
        placement, [&](Scheduler& scheduler) { scheduler.complete(id, time_from_ns(now_ns)); });
}

int wfq_placement_cancel(wfq_placement* placement, uint64_t id) {
    return with_scheduler(placement, [&](Scheduler& scheduler) { scheduler.cancel(id); });
}

int wfq_placement_set_available(wfq_placement* placement, uint32_t server, int available) {
    return with_scheduler(placement, [&](Scheduler& scheduler) {
        scheduler.log().set_available(server, available != 0);
    });
}

int wfq_placement_set_background(wfq_placement* placement, uint32_t server, uint64_t bytes) {
    if (bytes > INT64_MAX) {
        return -EINVAL;
    }
    return with_scheduler(
        placement, [&](Scheduler& scheduler) { scheduler.log().set_background(server, bytes); });
}

int wfq_placement_get_server(wfq_placement* placement, uint32_t server, uint64_t now_ns,
                             wfq_placement_server* out) {
    if (out == nullptr) {
        return -EINVAL;
    }
    return with_scheduler(placement, [&](Scheduler& scheduler) {
        const auto& log = scheduler.log();
        *out = {log.load(server), log.probability(server),
                log.slowness(time_from_ns(now_ns)).at(server), log.available(server)};
    });
}
