// SPDX-License-Identifier: MIT
#include "placement/scheduler.hpp"

#include <algorithm>
#include <system_error>
#include <tuple>

namespace wfq::placement {
namespace {

void require(bool holds, std::errc otherwise, const char* what) {
    if (!holds) {
        throw std::system_error(std::make_error_code(otherwise), what);
    }
}

const Options& checked(const Options& options) {
    require(options.servers >= 1 && options.servers <= max_servers &&
                options.levels <= max_levels && options.window >= Time{},
            std::errc::invalid_argument, "placement options");
    return options;
}

}  // namespace

Scheduler::Scheduler(const Options& options)
    : options_(checked(options)), log_(options.servers), random_(options.seed) {}

void Scheduler::submit(const Request& request, Time now) {
    require(request.length >= 1 && request.length <= max_length, std::errc::invalid_argument,
            "request length");
    require(table_.try_emplace(request.id, Entry{request, {}}).second, std::errc::file_exists,
            "request id");
    if (window_.empty()) {
        window_closes_ = std::min(now, Time::max() - options_.window) + options_.window;
    }
    window_.push_back(request.id);
}

std::optional<Time> Scheduler::deadline() const {
    if (!decided_.empty()) {
        return Time{};
    }
    return window_.empty() ? std::nullopt : std::optional(window_closes_);
}

std::vector<Scheduler::Step> Scheduler::steps_longest_first() const {
    std::vector<Step> steps;
    std::unordered_map<std::uint64_t, std::size_t> step_of_object;
    for (const std::uint64_t id : window_) {
        const Request& request = table_.at(id).request;
        const auto [found, added] = step_of_object.try_emplace(request.object, steps.size());
        Step& step = added ? steps.emplace_back() : steps[found->second];
        step.object = request.object;
        step.bytes += request.length;
        step.ids.push_back(id);
    }
    std::ranges::stable_sort(steps, std::greater{}, &Step::bytes);
    return steps;
}

/// How long `server` would take to finish `bytes` more, in bytes of the median server. Between
/// servers of one speed the `bytes` cancel, and this compares as the plain load does.
double Scheduler::load_with(Server server, std::uint64_t bytes) const {
    return static_cast<double>(log_.load(server) + bytes) * slowness_[server];
}

std::vector<Server> Scheduler::servers_best_first(std::uint64_t bytes) const {
    std::vector<Server> servers;
    std::vector<double> loads;
    for (Server server = 0; server < log_.size(); ++server) {
        if (log_.available(server)) {
            servers.push_back(server);
            loads.push_back(load_with(server, bytes));
        }
    }
    require(!servers.empty(), std::errc::no_such_device, "no server is available");
    // Probability flows to whoever is not chosen, so by itself it would soon rank the stragglers
    // first. Servers well above the median load therefore go last, whatever their probability.
    const double heavy = median(std::move(loads)) + static_cast<double>(options_.threshold_bytes);
    std::ranges::sort(servers, {}, [&](Server server) {
        const double load = load_with(server, bytes);
        return std::tuple(std::max(load, heavy), -log_.probability(server), load, server);
    });
    return servers;
}

Server Scheduler::choose(const Step& step, std::span<const Server> section) {
    Server home = home_of(step);
    if (section.empty()) {
        while (!log_.available(home)) {
            home = (home + 1) % log_.size();
        }
        return home;
    }
    const auto load = [&](Server server) { return load_with(server, step.bytes); };
    const std::size_t first = random_() % section.size();
    Server candidate = section[first];
    if (section.size() > 1) {
        const std::size_t second = (first + 1 + random_() % (section.size() - 1)) % section.size();
        candidate = std::ranges::min(candidate, section[second], {}, load);
    }
    const bool gains = load(home) - load(candidate) > static_cast<double>(options_.threshold_bytes);
    return gains || !log_.available(home) ? candidate : home;
}

void Scheduler::flush(Time now) {
    if (window_.empty()) {
        return;
    }
    slowness_ = log_.slowness(now);
    const std::vector<Step> steps = steps_longest_first();
    const std::vector<Server> ranked = servers_best_first(steps.front().bytes);
    std::vector<std::uint64_t> lengths(steps.size());
    std::ranges::transform(steps, lengths.begin(), &Step::bytes);
    const auto drawn_from = sections(options_.policy, lengths, ranked.size(), options_.levels);
    window_.clear();
    for (std::size_t at = 0; at < steps.size(); ++at) {
        const Step& step = steps[at];
        const Server server =
            choose(step, std::span(ranked).subspan(drawn_from[at].first, drawn_from[at].count));
        log_.place(server, step.bytes, now);
        for (const std::uint64_t id : step.ids) {
            Entry& entry = table_.at(id);
            entry.server = server;
            decided_.push_back({entry.request, home_of(step), server});
        }
    }
}

std::optional<Decision> Scheduler::next(Time now) {
    if (decided_.empty() && now >= window_closes_) {
        flush(now);
    }
    if (decided_.empty()) {
        return std::nullopt;
    }
    const Decision decision = decided_.front();
    decided_.pop_front();
    return decision;
}

void Scheduler::complete(std::uint64_t id, Time now) {
    const auto found = table_.find(id);
    const auto server = found == table_.end() ? std::nullopt : found->second.server;
    if (!server) {
        throw std::system_error(ENOENT, std::generic_category(), "request id");
    }
    log_.complete(*server, found->second.request.length, now);
    table_.erase(found);
}

void Scheduler::cancel(std::uint64_t id) {
    const auto found = table_.find(id);
    require(found != table_.end(), std::errc::no_such_file_or_directory, "request id");
    if (const auto server = found->second.server) {
        log_.cancel(*server, found->second.request.length);
        std::erase_if(decided_, [&](const Decision& made) { return made.request.id == id; });
    } else {
        std::erase(window_, id);
    }
    table_.erase(found);
}

}  // namespace wfq::placement
