// SPDX-License-Identifier: MIT
#include <agios.h>

#include "libwfq/agios/config.hpp"
#include "libwfq/dispatcher.hpp"
#include "system/error.hpp"

#include <unistd.h>

#include <algorithm>
#include <condition_variable>
#include <cstdio>
#include <map>
#include <mutex>
#include <thread>

namespace wfq::agios {
namespace {

using sched::Stage;
using sched::Ticket;

struct Callbacks {
    void* (*one)(std::int64_t);
    void* (*many)(std::int64_t*, std::int32_t);
};

/// AGIOS has no tickets: a request is known by what it asks for.
struct Description {
    std::string file;
    std::int32_t type;
    std::int64_t offset;
    std::int64_t length;

    auto operator<=>(const Description&) const = default;
};

Description describe(const char* file, std::int32_t type, std::int64_t offset,
                     std::int64_t length) {
    if (file == nullptr || offset < 0 || length < 0) {
        throw Error("a request has no file, or a negative offset or length");
    }
    return {file, type, offset, length};
}

/// Everything between one agios_init() and its agios_exit().
class Service {
public:
    Service(const Config& config, Callbacks callbacks, bool has_queues)
        : dispatcher_(config.settings),
          callbacks_(callbacks),
          has_queues_(has_queues),
          batches_(config.settings.aggregate && callbacks.many != nullptr) {}

    void set_weights(const std::vector<sched::Weight>& weights) {
        for (sched::SetId set = 0; set < weights.size(); ++set) {
            dispatcher_.set_weight(set, weights[set]);
        }
    }

    /// The thread shares ownership, because a callback may call agios_exit().
    static void start(const std::shared_ptr<Service>& service) {
        service->thread_ = std::thread([service] { service->deliver(); });
    }

    void stop() {
        {
            const std::lock_guard lock(mutex_);
            stopping_ = true;
        }
        changed_.notify_one();
        if (thread_.get_id() == std::this_thread::get_id()) {
            thread_.detach();
        } else {
            thread_.join();
        }
    }

    void add(const Description& description, std::int64_t id, std::int32_t queue) {
        sched::Request request{};
        request.file = std::hash<std::string>{}(description.file);
        request.offset = static_cast<std::uint64_t>(description.offset);
        request.length = static_cast<std::uint64_t>(description.length);
        request.direction = static_cast<std::uint32_t>(description.type);
        request.set = has_queues_ ? static_cast<sched::SetId>(queue) : 0;
        const std::lock_guard lock(mutex_);
        const auto known = known_.emplace(description, Known{id, 0});
        request.user = &known->second;
        try {
            known->second.ticket = dispatcher_.submit(request, {});
        } catch (...) {
            known_.erase(known);
            throw;
        }
        changed_.notify_one();
    }

    /// Ends the oldest request of this description that is in `stage`.
    bool end(const Description& description, Stage stage) {
        const std::lock_guard lock(mutex_);
        for (auto [known, last] = known_.equal_range(description); known != last; ++known) {
            const Ticket ticket = known->second.ticket;
            if (stage == (stage == Stage::granted ? dispatcher_.complete(ticket)
                                                  : dispatcher_.cancel(ticket))) {
                known_.erase(known);
                changed_.notify_one();
                return true;
            }
        }
        return false;
    }

private:
    struct Known {
        std::int64_t id;
        Ticket ticket;
    };

    void deliver() {
        std::vector<std::int64_t> ids;
        std::unique_lock lock(mutex_);
        while (!stopping_) {
            take_batch(ids);
            if (ids.empty()) {
                changed_.wait(lock);
                continue;
            }
            lock.unlock();
            if (ids.size() == 1) {
                callbacks_.one(ids.front());
            } else {
                callbacks_.many(ids.data(), static_cast<std::int32_t>(ids.size()));
            }
            lock.lock();
        }
    }

    void take_batch(std::vector<std::int64_t>& ids) {
        ids.clear();
        sched::Request last{};
        while (dispatcher_.has_room() && (ids.empty() || batches_)) {
            const sched::Request* const next = dispatcher_.peek({});
            if (next == nullptr || (!ids.empty() && !sched::continues(last, *next))) {
                return;
            }
            last = dispatcher_.pop().request;
            ids.push_back(static_cast<const Known*>(last.user)->id);
        }
    }

    std::mutex mutex_;  ///< guards dispatcher_, known_ and stopping_
    std::condition_variable changed_;
    sched::Dispatcher dispatcher_;
    std::multimap<Description, Known> known_;
    bool stopping_ = false;
    const Callbacks callbacks_;
    const bool has_queues_;
    const bool batches_;
    std::thread thread_;
};

std::mutex running_mutex;  ///< guards running
std::shared_ptr<Service> running;

std::shared_ptr<Service> running_service() {
    const std::lock_guard lock(running_mutex);
    return running;
}

template <typename Parse>
auto parse_file(const std::string& path, const Parse& parse) {
    try {
        return parse(read_text(path));
    } catch (const Error& error) {
        throw Error(path + ": " + error.what(), error.fix());
    }
}

std::shared_ptr<Service> make_service(Callbacks callbacks, const char* path, std::int32_t queues) {
    if (callbacks.one == nullptr || queues < 0) {
        throw Error("the first callback is null, or max_queue_id is negative");
    }
    constexpr const char* usual_path = "/etc/agios.conf";
    if (path == nullptr || *path == 0) {
        path = access(usual_path, F_OK) == 0 ? usual_path : nullptr;
    }
    Config config = path != nullptr ? parse_file(path, parse_config) : default_config();
    const bool weighted = !config.weights_file.empty();
    config.settings.sets = static_cast<sched::SetId>(weighted ? queues : 1);
    if (config.settings.sets == 0) {
        throw Error("WFQ has no queues", "pass their number as max_queue_id");
    }
    auto service = std::make_shared<Service>(config, callbacks, weighted);
    if (weighted) {
        service->set_weights(parse_file(config.weights_file, [&](const std::string& text) {
            return parse_weights(text, config.settings.sets);
        }));
    }
    return service;
}

template <typename Call>
bool reporting(const char* name, const Call& call) {
    std::string message;
    try {
        return call();
    } catch (const Error& error) {
        message = error.what() + (error.fix().empty() ? "" : ": " + error.fix());
    } catch (const std::exception& error) {
        message = error.what();
    }
    std::replace_if(
        message.begin(), message.end(), [](unsigned char byte) { return byte < ' '; }, '?');
    std::fprintf(stderr, "%s: %s\n", name, message.c_str());
    return false;
}

}  // namespace
}  // namespace wfq::agios

using namespace wfq::agios;

bool agios_init(void* one(int64_t), void* many(int64_t*, int32_t), char* config_file,
                int32_t max_queue_id) {
    return reporting(__func__, [&] {
        const std::lock_guard lock(running_mutex);
        if (running) {
            throw wfq::Error("it is already running", "call agios_exit first");
        }
        const auto service = make_service({one, many}, config_file, max_queue_id);
        Service::start(service);
        running = service;
        return true;
    });
}

bool agios_add_request(char* file_id, int32_t type, int64_t offset, int64_t len, int64_t id,
                       int32_t queue_id) {
    return reporting(__func__, [&] {
        const auto service = running_service();
        if (!service) {
            throw wfq::Error("the scheduler is not running", "call agios_init first");
        }
        service->add(describe(file_id, type, offset, len), id, queue_id);
        return true;
    });
}

bool agios_release_request(char* file_id, int32_t type, int64_t len, int64_t offset) {
    return reporting(__func__, [&] {
        const auto service = running_service();
        return service && service->end(describe(file_id, type, offset, len), Stage::granted);
    });
}

bool agios_cancel_request(char* file_id, int32_t type, int64_t len, int64_t offset) {
    return reporting(__func__, [&] {
        const auto service = running_service();
        return service && service->end(describe(file_id, type, offset, len), Stage::waiting);
    });
}

void agios_exit() {
    std::shared_ptr<Service> service;
    {
        const std::lock_guard lock(running_mutex);
        service.swap(running);
    }
    if (service) {
        service->stop();
    }
}
