// SPDX-License-Identifier: MIT
#pragma once

#include "coord/bench/mpi_job.hpp"
#include "coord/server.hpp"

#include <deque>
#include <thread>

namespace wfq::coord::bench {

struct Options {
    std::filesystem::path folder;
    Bytes size{256U << 20U};  ///< that the jobs of one run read between them
    std::vector<Bytes> blocks{{32U << 10U}, {128U << 10U}, {512U << 10U}, {4U << 20U}};
    Rules rules;
    std::vector<std::string> launcher{"mpirun"};
    std::filesystem::path program;  ///< compiled with mpicc if empty
    std::string before_each;        ///< a shell command
};

/// The program and the files that the jobs read, in a folder of their own that goes at the end.
class Testbed {
public:
    explicit Testbed(Options options);

    [[nodiscard]] const Options& options() const { return options_; }
    [[nodiscard]] const std::filesystem::path& folder() const { return scratch_.path; }
    Signals& signals() { return signals_; }

    /// The file of job number `job`, first written out to `size` if it is shorter.
    std::filesystem::path file(std::size_t job, Bytes size);
    void empty_caches();

private:
    struct Scratch {
        explicit Scratch(const std::filesystem::path& parent);
        Scratch(const Scratch&) = delete;
        Scratch& operator=(const Scratch&) = delete;
        ~Scratch();
        std::filesystem::path path;
    };

    Options options_;
    Signals signals_;
    Scratch scratch_;
    std::vector<std::filesystem::path> files_;
};

struct Member {
    int ranks;
    Bytes file_size;
    Weight weight{};
    Duration period{};
};

/// Jobs that run side by side, each on its own file: under a coordinator of their own with these
/// rules, or else with nothing preloaded.
class Crowd {
public:
    Crowd(Testbed& testbed, const std::vector<Member>& members, const std::optional<Rules>& rules);

    /// With cold caches, starts task i on job i, all at one moment. A job with no task sits out.
    std::vector<Outcome> run(const std::vector<std::optional<Task>>& tasks);

private:
    struct Coordinator {
        explicit Coordinator(const Rules& rules);
        ~Coordinator() { server.stop(); }
        Server server;
        std::jthread thread;
    };

    void check_coordinated();

    Testbed& testbed_;
    std::optional<Coordinator> coordinator_;
    std::deque<MpiJob> jobs_;
    Bytes read_;
};

}  // namespace wfq::coord::bench
