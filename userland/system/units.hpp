// SPDX-License-Identifier: MIT
#pragma once

#include <chrono>
#include <compare>
#include <cstdint>
#include <string>
#include <string_view>

namespace wfq {

using Duration = std::chrono::nanoseconds;

constexpr double to_seconds(Duration time) {
    return std::chrono::duration<double>(time).count();
}

struct Bytes {
    std::uint64_t count = 0;

    auto operator<=>(const Bytes&) const = default;
    constexpr Bytes& operator+=(Bytes other) {
        count += other.count;
        return *this;
    }
    friend constexpr Bytes operator+(Bytes a, Bytes b) { return {a.count + b.count}; }
    friend constexpr Bytes operator-(Bytes a, Bytes b) { return {a.count - b.count}; }
};

struct Rate {
    double bytes_per_second = 0;

    auto operator<=>(const Rate&) const = default;
};

constexpr Rate operator/(Bytes bytes, Duration time) {
    return {time.count() > 0 ? static_cast<double>(bytes.count) / to_seconds(time) : 0};
}

/// 1 to 10000, as in io.weight; 100 unless given.
class Weight {
public:
    static constexpr std::uint32_t least = 1;
    static constexpr std::uint32_t usual = 100;
    static constexpr std::uint32_t most = 10000;

    Weight() = default;
    /// Throws if out of range.
    explicit Weight(std::int64_t value);
    static Weight nearest(double value);

    [[nodiscard]] std::uint32_t value() const { return value_; }
    auto operator<=>(const Weight&) const = default;

private:
    std::uint32_t value_ = usual;
};

/// "4096", "4k", "1.5 GiB", "20MB". kB, MB, ... are powers of 1000; KiB, MiB, ... and a bare
/// K, M, ... are powers of 1024, as in dd. Case does not matter.
Bytes parse_bytes(std::string_view text);
/// A size with an optional "/s" or "ps", or bits: "20MB/s", "20 MiBps", "100Mbit/s", "100Mbps".
Rate parse_rate(std::string_view text);
/// "2ms", "1.5 s", "250us", "250µs", "5 minutes". A bare number is in seconds.
Duration parse_duration(std::string_view text);
Weight parse_weight(std::string_view text);

/// Three significant digits: "4.10 kB", "20.0 MB/s", "250 us", "12.3k".
std::string to_string(Bytes bytes);
std::string to_string(Rate rate);
std::string to_string(Duration time);
std::string to_string(Weight weight);
std::string count_to_string(double count);
/// 0.375 as "37.5%".
std::string share_to_string(double share);

}  // namespace wfq
