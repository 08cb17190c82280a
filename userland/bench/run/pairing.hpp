// SPDX-License-Identifier: MIT
// The cells of the experiment `programs`.
#pragma once

#include "bench/load/neighbours.hpp"
#include "bench/load/programs.hpp"

namespace wfq::bench {

/// A program and its neighbour. One of them is null while the other is measured alone.
struct Pairing {
    const Program* program = nullptr;
    const Neighbour* neighbour = nullptr;
    bool one_cgroup = false;

    /// "PROGRAM/NEIGHBOUR/one-cgroup", ".../two-cgroups", or the name of the one that runs alone.
    [[nodiscard]] std::string name() const;
};

/// Those that match any of `patterns`, or all if there is none. A pattern is a program, a
/// neighbour or a placement, or several of those with slashes between, which must all match.
std::vector<Pairing> find_pairings(const std::vector<std::string>& patterns);

}  // namespace wfq::bench
