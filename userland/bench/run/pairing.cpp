// SPDX-License-Identifier: MIT
#include "bench/run/pairing.hpp"

#include "system/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace wfq::bench {
namespace {

bool matches(const Pairing& pairing, std::string_view pattern) {
    const auto name = pairing.name();
    const auto parts = split(name, "/");
    const auto wanted = split(pattern, "/");
    return !wanted.empty() && std::ranges::all_of(wanted, [&](std::string_view part) {
        return std::ranges::count(parts, part) != 0;
    });
}

template <typename Things>
std::string names_of(const Things& things) {
    std::vector<std::string_view> names(things.size());
    std::ranges::transform(things, names.begin(), [](const auto& thing) { return thing.name; });
    return fmt::format("{}", fmt::join(names, ", "));
}

}  // namespace

std::string Pairing::name() const {
    if (program != nullptr && neighbour != nullptr) {
        return fmt::format("{}/{}/{}", program->name, neighbour->name,
                           one_cgroup ? "one-cgroup" : "two-cgroups");
    }
    return std::string(program != nullptr     ? program->name
                       : neighbour != nullptr ? neighbour->name
                                              : "");
}

std::vector<Pairing> find_pairings(const std::vector<std::string>& patterns) {
    std::vector<Pairing> chosen;
    auto unmatched = patterns;
    for (const auto& program : known_programs()) {
        for (const auto& neighbour : known_neighbours()) {
            for (const bool one_cgroup : {true, false}) {
                const Pairing pairing{&program, &neighbour, one_cgroup};
                const auto means_this = [&](const auto& one) { return matches(pairing, one); };
                if (patterns.empty() || std::ranges::any_of(patterns, means_this)) {
                    chosen.push_back(pairing);
                    std::erase_if(unmatched, means_this);
                }
            }
        }
    }
    if (!unmatched.empty()) {
        throw Error(fmt::format("--programs cannot take '{}'", unmatched.front()),
                    fmt::format("name a program ({}), a neighbour ({}), one-cgroup or two-cgroups, "
                                "or one of each with slashes between",
                                names_of(known_programs()), names_of(known_neighbours())));
    }
    return chosen;
}

}  // namespace wfq::bench
