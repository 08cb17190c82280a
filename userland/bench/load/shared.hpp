// SPDX-License-Identifier: MIT
#pragma once

#include "system/file.hpp"

#include <sys/mman.h>

#include <memory>
#include <span>

namespace wfq::bench {

/// Values that this process shares with the tasks that it forks afterwards.
template <typename Value>
class Shared {
public:
    explicit Shared(std::size_t count = 1) {
        void* memory = mmap(nullptr, count * sizeof(Value), PROT_READ | PROT_WRITE,
                            MAP_SHARED | MAP_ANONYMOUS, -1, 0);
        if (memory == MAP_FAILED) {
            throw SystemError("allocate shared memory");
        }
        values_ = {static_cast<Value*>(memory), count};
        std::uninitialized_value_construct(values_.begin(), values_.end());
    }
    Shared(const Shared&) = delete;
    Shared& operator=(const Shared&) = delete;
    ~Shared() { munmap(values_.data(), values_.size_bytes()); }

    [[nodiscard]] std::span<Value> all() const { return values_; }
    Value* operator->() const { return values_.data(); }

private:
    std::span<Value> values_;
};

}  // namespace wfq::bench
