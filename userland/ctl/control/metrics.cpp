// SPDX-License-Identifier: MIT
#include "ctl/control/metrics.hpp"

#include "ctl/control/log.hpp"
#include "ctl/usage/usage.hpp"
#include "ctl/weights/lines.hpp"
#include "ctl/weights/pods.hpp"
#include "system/io_stat.hpp"

#include <prometheus/collectable.h>
#include <prometheus/exposer.h>
#include <prometheus/metric_family.h>

#include <limits>
#include <set>

namespace wfq::control {
namespace {

using prometheus::ClientMetric;
using prometheus::MetricType;
using Labels = std::vector<ClientMetric::Label>;

/// Bounds of 66 us, 262 us, 1.05 ms ... 4.3 s, which are edges of the probes' buckets, and +Inf.
constexpr std::size_t coarse_buckets = 10;
using CoarseCounts = std::array<std::uint64_t, coarse_buckets>;

constexpr Duration coarse_bound(std::size_t bucket) {
    return Duration{std::int64_t{1} << (16 + 2 * bucket)};
}

Labels with(Labels labels, const std::string& name, const std::string& value) {
    labels.push_back({name, value});
    return labels;
}

class Families {
public:
    void counter(const char* name, const char* help, Labels labels, double value) {
        add(name, help, MetricType::Counter, std::move(labels)).counter.value = value;
    }

    void gauge(const char* name, const char* help, Labels labels, double value) {
        add(name, help, MetricType::Gauge, std::move(labels)).gauge.value = value;
    }

    /// `counts` carries on from the last scrape, since the probes' own counts wrap at 2^32.
    void histogram(const char* name, const char* help, Labels labels,
                   const probes::Histogram& latencies, Duration sum, CoarseCounts& counts) {
        auto& out = add(name, help, MetricType::Histogram, std::move(labels)).histogram;
        for (std::size_t i = 0; i < coarse_buckets; ++i) {
            const bool last = i + 1 == coarse_buckets;
            const auto now = last ? latencies.count() : latencies.count_up_to(coarse_bound(i));
            counts[i] += static_cast<std::uint32_t>(now - counts[i]);
            out.bucket.push_back({counts[i], last ? std::numeric_limits<double>::infinity()
                                                  : to_seconds(coarse_bound(i))});
        }
        out.sample_count = counts.back();
        out.sample_sum = to_seconds(sum);
    }

    std::vector<prometheus::MetricFamily> take() { return std::move(families_); }

private:
    ClientMetric& add(const char* name, const char* help, MetricType type, Labels labels) {
        const auto [place, is_new] = places_.try_emplace(name, families_.size());
        if (is_new) {
            families_.push_back({name, help, type, {}});
        }
        auto& metric = families_[place->second].metric.emplace_back();
        metric.label = std::move(labels);
        return metric;
    }

    std::vector<prometheus::MetricFamily> families_;
    std::map<std::string_view, std::size_t> places_;
};

void add_flows(Families& out, const Labels& labels, const probes::Traffic& traffic) {
    for (const auto& [direction, flow] :
         {std::pair{"read", traffic.read}, std::pair{"write", traffic.write},
          std::pair{"discard", traffic.discard}}) {
        out.counter("wfq_io_bytes_total", "Bytes that the group itself completed.",
                    with(labels, "direction", direction), flow.bytes.count);
        out.counter("wfq_io_requests_total", "Requests that the group itself completed.",
                    with(labels, "direction", direction), flow.requests);
    }
}

void add_scheduler_figures(Families& out, const Labels& labels, const Cgroup& group,
                           DeviceNumber disk) {
    if (const auto lines = weights::read_lines(group)) {
        out.gauge("wfq_weight", "The group's weight on the disk.", labels,
                  weights::weight_on(*lines, disk).value());
    }
    const auto stat = parse_io_stat(group.read(weights::wfq_stat_file).value_or(""));
    if (const auto line = stat.find(disk); line != stat.end()) {
        out.counter("wfq_price_bytes_total", "Disk time charged, in bytes of sequential reading.",
                    labels, line->second.number("price"));
        out.counter("wfq_held_seconds_total", "Time for which wfq held the group back.", labels,
                    line->second.number("held_us") / 1e6);
        out.gauge("wfq_owed_ratio", "The share of the disk that the group is owed now.", labels,
                  line->second.number("share") / 100);
        for (const auto& hold : usage::holds) {
            if (const auto key = usage::stat_key(hold); line->second.all().contains(key)) {
                out.counter("wfq_held_by_reason_seconds_total", "That time, by the reason for it.",
                            with(labels, "reason", hold.name), line->second.number(key) / 1e6);
            }
        }
        if (line->second.all().contains("held_tags_us")) {
            out.counter("wfq_tag_wait_seconds_total", "Time for which some task waited for a tag.",
                        labels, line->second.number("held_tags_us") / 1e6);
        }
    }
}

void add_pod_weight(Families& out, const Labels& labels, const Cgroup& pod, DeviceNumber disk) {
    if (const auto lines = weights::read_lines(pod)) {
        out.gauge("wfq_pod_weight", "The pod's weight on the disk.", labels,
                  weights::weight_on(*lines, disk).value());
    }
}

void add_goal(Families& out, const GoalStatus& goal) {
    const Labels labels{{"disk", printable(goal.disk)}, {"name", printable(goal.name)}};
    for (const auto state : goal_states) {
        out.gauge("wfq_goal_state", "1 for the state that the goal is in.",
                  with(labels, "state", to_string(state)), state == goal.state ? 1 : 0);
    }
    out.gauge("wfq_goal_weight", "The weight that the goal has led to.", labels,
              goal.weight.value());
    for (const auto& [kind, figures] : {std::pair{"goal", goal.goal}, std::pair{"got", goal.got}}) {
        if (figures.min_bandwidth) {
            out.gauge("wfq_goal_bandwidth_bytes_per_second",
                      "The goal, and the last second's figure.", with(labels, "kind", kind),
                      figures.min_bandwidth->bytes_per_second);
        }
        if (figures.p99_latency) {
            out.gauge("wfq_goal_p99_latency_seconds", "The goal, and the last second's figure.",
                      with(labels, "kind", kind), to_seconds(*figures.p99_latency));
        }
    }
}

void add_daemon_figures(Families& out, const Scrape& scrape) {
    out.gauge("wfq_cgroups", "Groups that the daemon watches.", {}, scrape.groups);
    out.gauge("wfq_config_last_reload_successful", "0 if the last reload was refused.", {},
              scrape.reload_failed ? 0 : 1);
    out.gauge("wfq_probes_loaded", "0 if the eBPF probes could not be loaded.", {},
              scrape.dropped ? 1 : 0);
    const auto dropped = scrape.dropped.value_or(probes::Dropped{});
    for (const auto& [kind, count] :
         {std::pair{"uncounted", dropped.uncounted}, std::pair{"untimed", dropped.untimed}}) {
        out.counter("wfq_probes_dropped_requests_total", "Requests that the probes missed.",
                    {{"kind", kind}}, count);
    }
}

class Collector : public prometheus::Collectable {
public:
    Collector(Machine machine, std::function<Scrape()> scrape)
        : machine_(std::move(machine)), scrape_(std::move(scrape)) {}

    std::vector<prometheus::MetricFamily> Collect() const override {
        Families out;
        // An exception would end the server's thread, and the daemon with it.
        try {
            const auto scrape = scrape_();
            add_daemon_figures(out, scrape);
            for (const auto& goal : scrape.goals) {
                add_goal(out, goal);
            }
            add_series(out, scrape.series);
        } catch (const std::exception& error) {
            log(error.what());
        }
        return out.take();
    }

private:
    void add_series(Families& out, const std::vector<Scrape::Series>& all) const {
        std::map<DeviceNumber, std::string> names;
        for (const auto& disk : machine_.disks().all()) {
            if (disk.has_queue()) {
                names[disk.number()] = disk.name();
                out.gauge("wfq_disk_scheduler_info", "The scheduler that the disk uses.",
                          {{"disk", disk.name()}, {"scheduler", disk.scheduler()}}, 1);
            }
        }
        auto earlier = std::exchange(counts_, {});
        std::set<Labels> seen;
        const weights::PodNames pods{machine_};
        for (const auto& [source, group, traffic] : all) {
            Labels labels{{"disk", names[source.disk]}, {"group", printable(group.path())}};
            // Two names can look alike once printable, and a repeated series fails the scrape.
            if (labels[0].value.empty() || !seen.insert(labels).second) {
                continue;
            }
            const auto pod = weights::pod_holding(group);
            // Prometheus gives the label `pod` to the pod that it scrapes, which is the daemon's.
            if (const auto name = printable(pods.of(group)); pod && !name.empty()) {
                labels.push_back({"pod_name", name});
                if (const Labels of_pod{labels.front(), labels.back()};
                    seen.insert(of_pod).second) {
                    add_pod_weight(out, of_pod, *pod, source.disk);
                }
            }
            auto& counts = counts_[source] = earlier[source];
            add_flows(out, labels, traffic);
            out.histogram("wfq_scheduler_time_seconds", "From a request's submission to its issue.",
                          labels, traffic.in_scheduler, traffic.scheduler_time, counts.first);
            out.histogram("wfq_device_time_seconds", "From a request's issue to its completion.",
                          labels, traffic.in_device, traffic.device_time, counts.second);
            add_scheduler_figures(out, labels, group, source.disk);
        }
    }

    Machine machine_;
    std::function<Scrape()> scrape_;
    /// Needs no lock: the server has one thread.
    mutable std::map<probes::Source, std::pair<CoarseCounts, CoarseCounts>> counts_;
};

}  // namespace

MetricsServer::MetricsServer(const std::string& address, const Machine& machine,
                             std::function<Scrape()> scrape)
    : collector_(std::make_shared<Collector>(machine, std::move(scrape))) {
    try {
        // The timeout keeps a silent client from holding the one thread.
        exposer_ = std::make_unique<prometheus::Exposer>(std::vector<std::string>{
            "listening_ports", address, "num_threads", "1", "request_timeout_ms", "2000"});
    } catch (const std::exception&) {
        throw Error("cannot serve metrics on " + address,
                    "choose a free port on an address of this machine, or \"off\"");
    }
    exposer_->RegisterCollectable(collector_);
}

MetricsServer::~MetricsServer() = default;

}  // namespace wfq::control
