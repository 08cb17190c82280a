// SPDX-License-Identifier: MIT
// The C interface: a lock and a callback round a Dispatcher.
#include "libwfq/dispatcher.hpp"
#include "system/error.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <mutex>

namespace {

using wfq::Error;
using wfq::sched::Dispatcher;
using wfq::sched::Settings;
using wfq::sched::Stage;
using wfq::sched::Time;

thread_local std::array<char, 256> last_error;

int fail(int code, const char* cause, const char* fix = "") {
    std::snprintf(last_error.data(), last_error.size(), "%s%s%s", cause, *fix != 0 ? ": " : "",
                  fix);
    return -code;
}

template <typename Call>
int without_exceptions(const Call& call) {
    try {
        return call();
    } catch (const Error& error) {
        return fail(EINVAL, error.what(), error.fix().c_str());
    } catch (const std::bad_alloc&) {
        return fail(ENOMEM, "out of memory");
    }
}

int expect_stage(Stage found, Stage wanted) {
    if (found == wanted) {
        return 0;
    }
    if (found == Stage::ended) {
        return fail(ENOENT, "no request has this ticket");
    }
    return found == Stage::waiting ? fail(EBUSY, "the request still waits", "cancel it instead")
                                   : fail(EBUSY, "the request was granted", "complete it instead");
}

Settings settings_of(const wfq_config& config) {
    if (config.size < sizeof config) {
        throw Error("the configuration's size is too small", "set it to sizeof(struct wfq_config)");
    }
    const auto* const bytes = reinterpret_cast<const char*>(&config);
    if (std::any_of(bytes + sizeof config, bytes + config.size, [](char byte) { return byte; }) ||
        (config.flags & ~std::uint32_t{WFQ_AGGREGATE}) != 0) {
        throw Error("the configuration has a field or flag that this libwfq lacks", "upgrade it");
    }
    if (config.grant == nullptr) {
        throw Error("the configuration has no grant callback");
    }
    Settings settings;
    const auto take = []<typename Field>(Field& field, auto given) {
        if (given) {
            field = Field(given);
        }
    };
    take(settings.policy, config.policy);
    take(settings.sets, config.sets);
    take(settings.max_in_flight, config.max_in_flight);
    take(settings.aggregate, config.flags & WFQ_AGGREGATE);
    take(settings.junction_percent, config.junction_percent);
    take(settings.turn_bytes, config.turn_bytes);
    take(settings.bandwidth, config.bandwidth);
    take(settings.horizon, config.horizon_ns);
    take(settings.quantum, config.quantum_ns);
    return settings;
}

}  // namespace

struct wfq_scheduler {
    explicit wfq_scheduler(const wfq_config& given)
        : dispatcher(settings_of(given)), config(given) {}

    [[nodiscard]] Time now() const {
        if (!dispatcher.needs_clock()) {
            return {};
        }
        return config.clock != nullptr ? Time(config.clock(config.context))
                                       : std::chrono::steady_clock::now().time_since_epoch();
    }

    /// One thread at a time delivers; the others leave their grants to it. That keeps grants in
    /// order, and a callback that completes its own request from recursing. A grant cannot be
    /// reported as failed, so running out of memory here ends the program.
    void deliver(std::unique_lock<std::mutex>& lock) noexcept {
        if (delivering) {
            return;
        }
        delivering = true;
        while (const auto grant = dispatcher.next(now())) {
            lock.unlock();
            config.grant(config.context, grant->ticket, &grant->request);
            lock.lock();
        }
        delivering = false;
    }

    std::mutex mutex;  ///< guards dispatcher and delivering
    Dispatcher dispatcher;
    bool delivering = false;
    const wfq_config config;
};

namespace {

/// Makes a change under the lock, then delivers whatever it lets go.
template <typename Change>
int apply(wfq_scheduler* scheduler, const Change& change) {
    if (scheduler == nullptr) {
        return fail(EINVAL, "the scheduler is null");
    }
    std::unique_lock lock(scheduler->mutex);
    const int result = without_exceptions([&] { return change(scheduler->dispatcher); });
    if (result == 0) {
        scheduler->deliver(lock);
    }
    return result;
}

}  // namespace

int wfq_create(const wfq_config* config, wfq_scheduler** scheduler) {
    if (config == nullptr || scheduler == nullptr) {
        return fail(EINVAL, "an argument of wfq_create is null");
    }
    return without_exceptions([&] {
        *scheduler = new wfq_scheduler(*config);
        return 0;
    });
}

void wfq_destroy(wfq_scheduler* scheduler) {
    delete scheduler;
}

int wfq_submit(wfq_scheduler* scheduler, const wfq_request* request, wfq_ticket* ticket) {
    if (request == nullptr) {
        return fail(EINVAL, "the request is null");
    }
    return apply(scheduler, [&](Dispatcher& dispatcher) {
        const wfq_ticket issued = dispatcher.submit(*request, scheduler->now());
        if (ticket != nullptr) {
            *ticket = issued;
        }
        return 0;
    });
}

int wfq_complete(wfq_scheduler* scheduler, wfq_ticket ticket) {
    return apply(scheduler, [&](Dispatcher& dispatcher) {
        return expect_stage(dispatcher.complete(ticket), Stage::granted);
    });
}

int wfq_cancel(wfq_scheduler* scheduler, wfq_ticket ticket) {
    return apply(scheduler, [&](Dispatcher& dispatcher) {
        return expect_stage(dispatcher.cancel(ticket), Stage::waiting);
    });
}

int wfq_set_weight(wfq_scheduler* scheduler, uint32_t set, uint64_t bytes_per_round) {
    return apply(scheduler, [&](Dispatcher& dispatcher) {
        dispatcher.set_weight(set, {bytes_per_round});
        return 0;
    });
}

int wfq_set_period(wfq_scheduler* scheduler, uint32_t set, uint64_t period_ns) {
    return apply(scheduler, [&](Dispatcher& dispatcher) {
        dispatcher.set_period(set, Time(period_ns));
        return 0;
    });
}

int wfq_set_max_in_flight(wfq_scheduler* scheduler, uint32_t limit) {
    return apply(scheduler, [&](Dispatcher& dispatcher) {
        dispatcher.set_max_in_flight(limit);
        return 0;
    });
}

int wfq_count(wfq_scheduler* scheduler, uint64_t* waiting, uint64_t* in_flight) {
    return apply(scheduler, [&](const Dispatcher& dispatcher) {
        if (waiting != nullptr) {
            *waiting = dispatcher.waiting();
        }
        if (in_flight != nullptr) {
            *in_flight = dispatcher.in_flight();
        }
        return 0;
    });
}

const char* wfq_policy_name(size_t index) {
    const auto names = wfq::sched::policy_names();
    return index < names.size() ? names[index] : nullptr;
}

const char* wfq_last_error() {
    return last_error.data();
}
