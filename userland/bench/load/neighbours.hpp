// SPDX-License-Identifier: MIT
// The chores that get in a program's way.
#pragma once

#include "system/process.hpp"
#include "system/units.hpp"

#include <span>

namespace wfq::bench {

struct Neighbour {
    std::string_view name;
    /// One that walks the tree counts the files and folders, and ends with them. The other
    /// counts bytes, and writes its file again and again.
    bool walks_tree;
    bool removes_tree;
    std::size_t processes;
    /// What follows the name. The word BRANCHES stands for a process's part of the tree.
    std::vector<std::string> (*arguments)(const std::string& output_file, Bytes file_size);

    [[nodiscard]] const char* unit() const { return walks_tree ? "entries" : "bytes"; }
    /// Why it cannot be run, if so.
    [[nodiscard]] std::optional<std::string> obstacle() const;
};

std::span<const Neighbour> known_neighbours();

/// A neighbour's processes, which are killed with this object.
class RunningNeighbour {
public:
    RunningNeighbour(const Neighbour& neighbour, Cgroup group, std::filesystem::path tree,
                     std::filesystem::path output_file, Bytes file_size);

    /// Keeps it going, and says whether it is still at work. Throws if it has failed.
    bool tend();
    /// What it has done so far, in its unit.
    [[nodiscard]] double progress() const;

private:
    void start();

    const Neighbour& neighbour_;
    Cgroup group_;
    std::filesystem::path tree_;
    std::filesystem::path output_file_;
    Bytes file_size_;
    Bytes earlier_passes_;
    FileDescriptor listing_;  ///< A line for each entry of the tree that it has dealt with.
    FileDescriptor errors_;
    std::vector<Process> processes_;
};

}  // namespace wfq::bench
