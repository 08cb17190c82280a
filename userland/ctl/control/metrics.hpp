// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/control/status.hpp"
#include "probes/probes.hpp"

#include <functional>
#include <memory>

namespace prometheus {
class Collectable;
class Exposer;
}  // namespace prometheus

namespace wfq::control {

/// What the daemon knows at the time of a scrape.
struct Scrape {
    struct Series {
        probes::Source source;
        Cgroup group;
        probes::Traffic traffic;
    };

    std::vector<Series> series;
    /// None if the probes are not loaded.
    std::optional<probes::Dropped> dropped;
    std::vector<GoalStatus> goals;
    std::size_t groups = 0;
    bool reload_failed = false;
};

/// Serves /metrics from a thread of its own, which is also the one that calls `scrape`.
class MetricsServer {
public:
    MetricsServer(const std::string& address, const Machine& machine,
                  std::function<Scrape()> scrape);
    MetricsServer(const MetricsServer&) = delete;
    MetricsServer& operator=(const MetricsServer&) = delete;
    ~MetricsServer();

private:
    std::shared_ptr<prometheus::Collectable> collector_;
    std::unique_ptr<prometheus::Exposer> exposer_;
};

}  // namespace wfq::control
