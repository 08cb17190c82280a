// SPDX-License-Identifier: MIT
#include "ctl/control/daemon.hpp"

#include "ctl/control/controller.hpp"
#include "ctl/control/disk_watcher.hpp"
#include "ctl/control/log.hpp"
#include "ctl/control/metrics.hpp"
#include "system/signals.hpp"

#include <fmt/core.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <mutex>

namespace wfq::control {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

/// Events that come this close together are handled together.
constexpr Duration event_pause = 20ms;
constexpr Duration status_period = 1s;
/// For what sends no event: new disks, and the module being loaded by hand.
constexpr Duration survey_period = 5s;

Config config_of(const Machine& machine, const DaemonOptions& options) {
    auto config = options.config ? read_config(*options.config, machine.disks()) : Config{};
    config.kubernetes.follow_cpu = config.kubernetes.follow_cpu || options.kubernetes;
    for (const auto& warning : config.warnings) {
        log("warning: " + warning);
    }
    return config;
}

FileDescriptor lock_daemon(const Machine& machine) {
    make_folder(machine.state_folder());
    auto lock = try_lock_file(machine.state_folder() / "daemon.lock");
    if (!lock) {
        throw Error("another wfqctl daemon is running", "stop it, or send it SIGHUP to reload");
    }
    return lock;
}

/// Lets a unit of Type=notify start other services only once their weights will be followed.
void tell_systemd_ready() {
    const char* const name = std::getenv("NOTIFY_SOCKET");
    const std::string_view path = name == nullptr ? "" : name;
    sockaddr_un address{AF_UNIX, {}};
    if (path.empty() || path.size() >= sizeof address.sun_path) {
        return;
    }
    path.copy(address.sun_path, path.size());
    address.sun_path[0] = path.front() == '@' ? '\0' : path.front();
    const FileDescriptor sender{socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0)};
    constexpr std::string_view ready = "READY=1";
    sendto(sender.get(), ready.data(), ready.size(), 0, reinterpret_cast<sockaddr*>(&address),
           offsetof(sockaddr_un, sun_path) + path.size());
}

class Daemon {
public:
    Daemon(const Machine& machine, DaemonOptions options)
        : machine_(machine),
          options_(std::move(options)),
          lock_(lock_daemon(machine)),
          controller_(machine),
          disks_(machine) {}
    Daemon(const Daemon&) = delete;
    Daemon& operator=(const Daemon&) = delete;

    ~Daemon() {
        metrics_.reset();
        try {
            controller_.restore();
            withdraw_status(machine_);
        } catch (const Error& error) {
            log(describe(error));
        }
    }

    void run(const Config& config, Signals& signals) {
        disks_.refresh();
        load(config);
        if (disks_.selected().empty()) {
            log("no disk uses wfq yet, so weights do nothing (fix: run `wfqctl enable DISK`)");
        }
        log(fmt::format("ready: watching {} groups", controller_.groups().size()));
        tell_systemd_ready();
        for (;;) {
            const auto due = controller_.has_goals() ? last_tick_ + GoalKeeper::tick : next_survey_;
            const bool event =
                wait_readable({signals.fd(), controller_.fd(), disks_.fd()}, due - Clock::now());
            work();
            const auto signal = signals.wait(event ? event_pause : Duration{});
            if (signal == SIGHUP) {
                reload();
            } else if (signal) {
                return;
            }
        }
    }

private:
    /// Changes nothing until all that can be refused has been accepted.
    void load(const Config& config) {
        const auto listen = options_.listen ? options_.listen : config.listen;
        const bool has_goals = std::any_of(config.groups.begin(), config.groups.end(),
                                           [](const GroupRule& rule) { return bool{rule.goal}; });
        if (has_goals || listen != "") {
            attempt(has_goals, [&] { load_probes(); });
        }
        attempt(listen.has_value(), [&] { serve(listen.value_or(default_listen)); });

        const std::scoped_lock guard{mutex_};
        controller_.configure(config.groups, config.kubernetes);
        reload_failed_ = false;
        publish();
    }

    /// Following weights matters more than figures that nobody asked for.
    template <typename Step>
    static void attempt(bool required, const Step& step) {
        try {
            step();
        } catch (const Error& error) {
            if (required) {
                throw;
            }
            log("going on regardless: " + describe(error));
        }
    }

    void load_probes() {
        const std::scoped_lock guard{mutex_};
        if (!probes_) {
            probes_ = std::make_unique<probes::Probes>();
        }
    }

    /// Stopping a server waits for its scrape, so the caller must not hold the mutex.
    void serve(const std::string& address) {
        if (address != address_) {
            metrics_ = address.empty() ? nullptr
                                       : std::make_unique<MetricsServer>(
                                             address, machine_, [this] { return scrape(); });
            address_ = address;
        }
    }

    void reload() {
        try {
            load(config_of(machine_, options_));
            log("reloaded");
        } catch (const Error& error) {
            log("keeping the old settings: " + describe(error));
            const std::scoped_lock guard{mutex_};
            reload_failed_ = true;
        }
    }

    void work() {
        const std::scoped_lock guard{mutex_};
        const auto now = Clock::now();
        try {
            if (now >= next_revisit_) {
                next_revisit_ = now + survey_period;
                controller_.revisit_containers();
            }
            controller_.follow();
            if (now >= next_survey_ || wait_readable({disks_.fd()}, {})) {
                next_survey_ = now + survey_period;
                survey();
            }
            if (controller_.has_goals() && now >= last_tick_ + GoalKeeper::tick) {
                controller_.pursue_goals(
                    [&](const auto& source) { return probes_->traffic(source); }, disks_.selected(),
                    now - std::exchange(last_tick_, now), probes_->sees_tag_waits());
                if (now >= next_status_) {
                    next_status_ = now + status_period;
                    publish();
                }
            }
        } catch (const Error& error) {
            log(describe(error));
        }
    }

    void survey() {
        if (disks_.refresh()) {
            controller_.rescan();
        }
        for (const auto& source : probes_ ? probes_->sources() : std::vector<probes::Source>{}) {
            if (!controller_.groups().contains(source.cgroup)) {
                probes_->forget(source);
            }
        }
    }

    void publish() { publish_status(machine_, {getpid(), controller_.goals()}); }

    Scrape scrape() {
        const std::scoped_lock guard{mutex_};
        Scrape result{{}, {}, controller_.goals(), controller_.groups().size(), reload_failed_};
        if (probes_) {
            result.dropped = probes_->dropped();
            const auto sources = probes_->sources();
            result.series.reserve(sources.size());
            for (const auto& source : sources) {
                const auto group = controller_.groups().find(source.cgroup);
                const auto traffic = probes_->traffic(source);
                if (traffic && group != controller_.groups().end()) {
                    result.series.push_back({source, group->second, *traffic});
                }
            }
        }
        return result;
    }

    Machine machine_;
    DaemonOptions options_;
    FileDescriptor lock_;

    /// Guards the next three against the metrics server's thread, which only reads
    /// the controller. Reading the probes changes them.
    std::mutex mutex_;
    Controller controller_;
    std::unique_ptr<probes::Probes> probes_;
    bool reload_failed_ = false;

    DiskWatcher disks_;
    std::string address_;
    std::unique_ptr<MetricsServer> metrics_;
    Clock::time_point last_tick_;
    Clock::time_point next_status_;
    Clock::time_point next_survey_;
    Clock::time_point next_revisit_;
};

}  // namespace

void run_daemon(const Machine& machine, const DaemonOptions& options) {
    // A bad file is refused before anything is touched.
    const auto config = config_of(machine, options);
    Signals signals{SIGINT, SIGTERM, SIGHUP, SIGQUIT};
    std::signal(SIGPIPE, SIG_IGN);
    Daemon{machine, options}.run(config, signals);
    log("stopped; the weights are restored");
}

void restore_weights(const Machine& machine) {
    const auto lock = lock_daemon(machine);
    Controller{machine}.restore();
    withdraw_status(machine);
}

}  // namespace wfq::control
