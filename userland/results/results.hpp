// SPDX-License-Identifier: MIT
// What a results file holds. Members are named as in the JSON; rates are bytes a second.
#pragma once

#include "results/experiment.hpp"

#include <map>
#include <string>
#include <vector>

namespace wfq::results {

struct Disk {
    std::string name;  ///< Empty if no disk was measured.
    std::string model;
    double bytes = 0;
    bool rotational = false;
    bool modelled = false;
    bool operator==(const Disk&) const = default;
};

/// A policy or a workload that was asked for and could not run.
struct Unavailable {
    std::string name;
    std::string reason;
    bool operator==(const Unavailable&) const = default;
};

/// Zero where nothing was measured.
struct Latency {
    double p50_us = 0;
    double p99_us = 0;
    bool operator==(const Latency&) const = default;
};

/// One job by itself on the disk, with no scheduler.
struct Solo {
    std::string job;  ///< Its fio options.
    int repetition = 0;
    double rate = 0;
    double requests_per_second = 0;
    std::vector<std::string> flags{};
    bool operator==(const Solo&) const = default;
};

/// What one cgroup got in one run.
struct Group {
    std::string name;
    int weight = 0;
    bool target = false;
    double rate = 0;        ///< At the disk, over the whole window.
    double fio_rate = 0;    ///< By fio's count; for a buffered writer, into the page cache.
    double alone_rate = 0;  ///< By itself on the disk.
    double on_rate = 0;     ///< At the disk, over the time that the job was on.
    double due_rate = 0;    ///< Its share of the active weights times `alone_rate`, while on.
    Latency latency{};      ///< Of requests, from the probes.
    Latency fio_latency{};  ///< Of system calls, so with any wait in a throttle.
    std::vector<double> timeline{};  ///< `rate` in equal parts of the window.
    bool operator==(const Group&) const = default;
};

/// One repetition of one workload under one policy.
struct Run {
    std::string workload;
    std::string policy;
    int repetition = 0;
    double seconds = 0;
    double cpu_busy = 0;  ///< From 0 to 1, over all CPUs.
    std::vector<std::string> flags{};
    std::vector<Group> groups{};
    bool operator==(const Run&) const = default;
};

/// How closely byte shares followed the weights over a sliding window of requests.
struct ShareRun {
    std::string workload;
    std::string policy;
    int repetition = 0;
    double rate = 0;
    double mean_error_points = 0;
    double worst_error_points = 0;
    std::vector<std::string> flags{};
    std::vector<Series> shares{};  ///< Each group's percentage, by the number of the request.
    bool operator==(const ShareRun&) const = default;
};

/// The busy time of all CPUs, divided by the requests that the disk completed.
struct CpuRun {
    std::string policy;
    int groups = 0;
    int repetition = 0;
    double requests = 0;
    double ns_per_request = 0;
    bool operator==(const CpuRun&) const = default;
};

/// The same, while groups of unequal weights four levels down are held to their shares.
struct EnforcingRun {
    std::string policy;
    int groups = 0;
    int repetition = 0;
    double requests = 0;
    double ns_per_request = 0;
    double misplaced_percent =
        0;  ///< Of the requests, those that went to a group beyond its share.
    bool operator==(const EnforcingRun&) const = default;
};

/// A program's operations: its transactions, commits or starts. Zero if there was none.
struct Timing {
    double per_second = 0;
    double mean_ms = 0;
    double median_ms = 0;
    double slowest_ms = 0;
    bool operator==(const Timing&) const = default;
};

/// One repetition of a real program beside a neighbour, or of either by itself.
struct ProgramRun {
    std::string workload;  ///< "PROGRAM/NEIGHBOUR/PLACEMENT", or the name of the one that ran.
    std::string policy;
    int repetition = 0;
    double seconds = 0;
    double cpu_busy = 0;
    std::vector<std::string> flags{};
    double share = 0;  ///< The program's, from 0 to 1. The neighbour has the rest.
    Timing program{};
    Timing program_alone{};
    std::string neighbour_unit{};  ///< "bytes", or "entries" of a tree of files.
    double neighbour_rate = 0;     ///< In that unit, a second.
    double neighbour_alone_rate = 0;
    bool operator==(const ProgramRun&) const = default;
};

struct Results {
    std::string label;    ///< Names this file beside others in a report.
    std::string created;  ///< ISO 8601, UTC.
    std::string kernel;
    std::string wfq_version;
    bool complete = true;
    Disk disk{};
    std::map<std::string, std::string> settings{};
    std::map<std::string, double> disk_figures{};  ///< As measured, named as in io.cost.model.
    std::vector<Unavailable> unavailable{};
    std::vector<Solo> solos{};
    std::vector<Run> runs{};
    std::vector<ShareRun> share_runs{};
    std::vector<CpuRun> cpu_runs{};
    std::vector<Experiment> experiments{};
    // A file may lack the rest.
    std::vector<EnforcingRun> enforcing_runs{};
    std::vector<ProgramRun> program_solos{};
    std::vector<ProgramRun> program_runs{};
    bool operator==(const Results&) const = default;
};

/// Empty results, stamped with the time, the running kernel and this version of wfq.
Results start(std::string label);

}  // namespace wfq::results
