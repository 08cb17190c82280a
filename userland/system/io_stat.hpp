// SPDX-License-Identifier: MIT
#pragma once

#include "system/device_number.hpp"

#include <map>
#include <string>

namespace wfq {

/// The `key=value` words of one line. Other words are skipped.
class KeyValues {
public:
    KeyValues() = default;
    explicit KeyValues(std::string_view line);

    /// 0 if the key is missing or its value is not a number.
    [[nodiscard]] std::uint64_t count(const std::string& key) const;
    [[nodiscard]] double number(const std::string& key) const;
    [[nodiscard]] const std::map<std::string, std::string>& all() const { return values_; }

private:
    std::map<std::string, std::string> values_;
};

/// A file of `MAJ:MIN key=value ...` lines: io.stat, io.wfq.stat, io.max or io.cost.qos.
std::map<DeviceNumber, KeyValues> parse_io_stat(std::string_view text);

}  // namespace wfq
