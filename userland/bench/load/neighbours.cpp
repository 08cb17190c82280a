// SPDX-License-Identifier: MIT
#include "bench/load/neighbours.hpp"

#include "bench/load/commands.hpp"
#include "bench/load/memory_file.hpp"
#include "bench/load/tree.hpp"
#include "system/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace wfq::bench {

std::span<const Neighbour> known_neighbours() {
    using Words = std::vector<std::string>;
    static constexpr std::array<Neighbour, 4> neighbours{{
        {"dd", false, false, 1,
         [](const std::string& output, Bytes size) {
             return Words{"if=/dev/zero", "of=" + output,
                          "bs=1M",        fmt::format("count={}", size.count >> 20U),
                          "conv=fsync",   "status=none"};
         }},
        {"tar", true, false, 1,
         [](const std::string& output, Bytes) {
             return Words{"--absolute-names", "-cvf", output, "BRANCHES"};
         }},
        {"rm", true, true, 8,
         [](const std::string&, Bytes) {
             return Words{"-rfv", "BRANCHES"};
         }},
        // Printing the size makes it read every inode.
        {"find", true, false, 4,
         [](const std::string&, Bytes) {
             return Words{"BRANCHES", "-printf", "%s\\n"};
         }},
    }};
    return neighbours;
}

std::optional<std::string> Neighbour::obstacle() const {
    for (const auto& command : {std::string(name), std::string("stdbuf")}) {
        if (!find_command(command)) {
            return command + " is not in PATH";
        }
    }
    return std::nullopt;
}

RunningNeighbour::RunningNeighbour(const Neighbour& neighbour, Cgroup group,
                                   std::filesystem::path tree, std::filesystem::path output_file,
                                   Bytes file_size)
    : neighbour_(neighbour),
      group_(std::move(group)),
      tree_(std::move(tree)),
      output_file_(std::move(output_file)),
      file_size_(file_size),
      listing_(memory_file()),
      errors_(memory_file()) {
    start();
}

void RunningNeighbour::start() {
    processes_.clear();
    for (std::size_t process = 0; process < neighbour_.processes; ++process) {
        // stdbuf has each line written at once, so that the lines can be counted at any time.
        std::vector<std::string> command{"stdbuf", "-oL", std::string(neighbour_.name)};
        for (const auto& word : neighbour_.arguments(output_file_, file_size_)) {
            if (word != "BRANCHES") {
                command.push_back(word);
                continue;
            }
            for (auto branch = process; branch < tree_branches; branch += neighbour_.processes) {
                command.push_back(tree_ / std::to_string(branch));
            }
        }
        processes_.emplace_back(command,
                                SpawnOptions{group_, -1, listing_.get(), errors_.get(), true});
    }
}

bool RunningNeighbour::tend() {
    bool at_work = false;
    for (auto& process : processes_) {
        const auto status = process.try_wait();
        if (status.value_or(0) != 0) {
            throw Error(fmt::format("{} failed: {}", neighbour_.name, complaint_in(errors_)));
        }
        at_work |= !status;
    }
    if (at_work || neighbour_.walks_tree) {
        return at_work;
    }
    earlier_passes_ += file_size_;
    start();
    return true;
}

double RunningNeighbour::progress() const {
    if (neighbour_.walks_tree) {
        return static_cast<double>(std::ranges::count(written_to(listing_), '\n'));
    }
    // The file's size would be that of the last pass, until this one has truncated it.
    const auto state = fmt::format("/proc/{}/fdinfo/1", processes_.front().pid());
    const auto text = read_file_if_present(state).value_or("");
    const auto words = split(text);
    const auto position = words.size() > 1 ? parse_unsigned(words[1]) : std::nullopt;
    return static_cast<double>(earlier_passes_.count + position.value_or(file_size_.count));
}

}  // namespace wfq::bench
