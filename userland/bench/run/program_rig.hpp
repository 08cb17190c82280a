// SPDX-License-Identifier: MIT
#pragma once

#include "bench/load/tasks.hpp"
#include "bench/run/pairing.hpp"
#include "bench/run/storage.hpp"

#include <set>

namespace wfq::bench {

/// Runs a program beside its neighbour, and keeps their data from one trial to the next.
class ProgramRig {
public:
    /// Programs run in `first`, and neighbours in `second` unless they share the first.
    ProgramRig(const Storage& storage, Cgroup first, Cgroup second, Signals& signals);

    /// Installs the program, and has a cold tree ready for a neighbour that walks one: large enough
    /// for `entries`, if the file size allows. Returns whether it could be larger still.
    bool prepare(const Pairing& pairing, double entries);

    /// The window closes early if the neighbour ends. `at_end` is called once nothing more is
    /// measured. The caller fills in the names, the share and the figures alone.
    results::ProgramRun run(const Pairing& pairing, Duration warmup, Duration window,
                            const std::function<void()>& at_end);

private:
    struct Tree {
        std::string_view name;
        std::size_t whole_leaves = 0;  ///< As far as none has been removed.
    };

    Tree& tree_of(const Neighbour& neighbour);
    /// Starts `body` in the first cgroup, with the program's data as its working folder.
    void start_in_folder(Tasks& tasks, const Program& program,
                         const std::function<void()>& body) const;
    void make_tree_cold();
    void wait_for_quiet_disk();
    /// Waits for `time` to pass or for `enough`, or until the neighbour has ended.
    void supervise(Tasks& program, std::optional<RunningNeighbour>& neighbour, Duration time,
                   const std::function<bool()>& enough);

    const Storage& storage_;
    Cgroup first_;
    Cgroup second_;
    Signals& signals_;
    std::filesystem::path folder_;
    std::set<std::string_view> installed_;
    /// A tree that is made again may lie differently on the disk, and so be walked at another
    /// speed than was measured alone. Those who only read theirs keep it.
    Tree kept_tree_{"tree"};
    Tree removed_tree_{"tree-to-remove"};
};

}  // namespace wfq::bench
