// SPDX-License-Identifier: MIT
#include "bench/load/readers.hpp"

#include <fcntl.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>

namespace wfq::bench {

Readers::Readers(std::span<const Cgroup> groups, const std::filesystem::path& file, Bytes size,
                 Signals& signals)
    : counters_(groups.size()),
      starting_gate_(eventfd(0, EFD_CLOEXEC)),
      earlier_niceness_(getpriority(PRIO_PROCESS, 0)) {
    if (!starting_gate_) {
        throw SystemError("create an eventfd");
    }
    for (std::size_t index = 0; index < groups.size(); ++index) {
        tasks_.start(groups[index], [&] { read_for_ever(index, file, size); });
    }
    tasks_.wait(signals, [&] { return std::ranges::count(counts(), 0) == 0; });
    // Among hundreds of busy readers, this process would otherwise wait seconds for a CPU.
    setpriority(PRIO_PROCESS, 0, PRIO_MIN);
    eventfd_write(starting_gate_.get(), 1);
    // A group has no share until it reads, and the last may wait long for its first time slice.
    tasks_.wait(signals, [&] { return std::ranges::count(counts(), 1) == 0; });
}

Readers::~Readers() {
    tasks_.kill_all();
    setpriority(PRIO_PROCESS, 0, earlier_niceness_);
}

std::vector<double> Readers::counts() const {
    std::vector<double> counts;
    for (const auto& counter : counters_.all()) {
        counts.push_back(static_cast<double>(counter.reads.load()));
    }
    return counts;
}

void Readers::read_for_ever(std::size_t index, const std::filesystem::path& path,
                            Bytes size) const {
    constexpr std::size_t block_bytes = 4096;
    alignas(block_bytes) std::array<char, block_bytes> block{};
    const auto file = open_file(path, O_RDONLY | O_DIRECT);
    auto& counter = counters_.all()[index].reads;
    // The multiplier of Knuth's MMIX generator, of which only the high bits are random.
    constexpr std::uint64_t multiplier = 6364136223846793005U;
    std::uint64_t random = index;
    for (std::uint64_t reads = 1;; ++reads) {
        random = random * multiplier + 1;
        const auto offset = (random >> 24U) % (size.count / block_bytes) * block_bytes;
        if (pread(file.get(), block.data(), block_bytes, static_cast<off_t>(offset)) < 0) {
            throw SystemError("read the disk directly");
        }
        counter.store(reads, std::memory_order_relaxed);
        // The first read takes the page faults, before anything is measured.
        while (reads == 1 && !wait_readable({starting_gate_.get()}, std::chrono::minutes(1))) {
        }
    }
}

}  // namespace wfq::bench
