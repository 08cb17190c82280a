// SPDX-License-Identifier: MIT
#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace wfq {

/// A failure for the user to read: its cause and, where there is one, the way to fix it.
class Error : public std::runtime_error {
public:
    explicit Error(const std::string& cause, std::string fix = {})
        : std::runtime_error(cause), fix_(std::move(fix)) {}

    [[nodiscard]] const std::string& fix() const { return fix_; }

private:
    std::string fix_;
};

}  // namespace wfq
