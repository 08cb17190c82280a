// SPDX-License-Identifier: MIT
#include "bench/load/logbook.hpp"

#include "bench/load/memory_file.hpp"

#include <cstring>

namespace wfq::bench {

double now_in_seconds() {
    return to_seconds(std::chrono::steady_clock::now().time_since_epoch());
}

Logbook::Logbook() : records_(memory_file()) {}

void Logbook::record(Operation operation) {
    write_all(records_.get(), {reinterpret_cast<const char*>(&operation), sizeof operation});
}

void Logbook::repeat(const std::function<void()>& work, const std::function<void()>& between) {
    enter(Stage::working);
    for (between(); stage() == Stage::working; between()) {
        const double began = now_in_seconds();
        work();
        record({began, now_in_seconds()});
    }
    enter(Stage::stopped);
}

std::vector<Operation> Logbook::operations() const {
    const auto bytes = written_to(records_);
    std::vector<Operation> operations(bytes.size() / sizeof(Operation));
    for (std::size_t index = 0; index < operations.size(); ++index) {
        std::memcpy(&operations[index], &bytes[index * sizeof(Operation)], sizeof(Operation));
    }
    return operations;
}

}  // namespace wfq::bench
