// SPDX-License-Identifier: MIT
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace wfq::placement {

enum class Policy { rr, mlml, trh, nltr };

inline constexpr std::array<std::string_view, 4> policy_names{"rr", "mlml", "trh", "nltr"};

std::optional<Policy> policy_named(std::string_view name);
std::string_view name_of(Policy policy);

/// A run of positions in the list of servers, best first.
struct Section {
    std::size_t first = 0;
    std::size_t count = 0;

    bool operator==(const Section&) const = default;
};

/// For each step of a window, the section that its candidate is drawn from. `lengths` are the
/// steps', longest first. This is all that tells the policies apart; rr's sections are empty.
std::vector<Section> sections(Policy policy, std::span<const std::uint64_t> lengths,
                              std::size_t servers, unsigned levels);

}  // namespace wfq::placement
