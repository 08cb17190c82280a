// SPDX-License-Identifier: MIT
#include "spread/targets.hpp"

#include <fmt/format.h>

#include <bit>
#include <future>

namespace wfq::spread {

std::string joined(const Problems& problems) {
    return fmt::format("{}", fmt::join(problems, "; "));
}

Targets::Targets(const Geometry& geometry, Membership membership)
    : membership_(std::move(membership)) {
    all_.reserve(max_targets);
    for (TargetNumber number = 0; number < max_targets; ++number) {
        all_.emplace_back(number < size() ? membership_.paths[number] : "",
                          Marker{geometry, number, membership_.roster});
    }
}

std::vector<std::reference_wrapper<const Target>> Targets::in(TargetMask mask) const {
    std::vector<std::reference_wrapper<const Target>> chosen;
    for (const Target& target : all_) {
        if ((mask & mask_of(target.number())) != 0) {
            chosen.emplace_back(target);
        }
    }
    return chosen;
}

TargetMask Targets::online() const {
    TargetMask mask = 0;
    for (const Target& target : all_) {
        mask |= target.is_online() ? mask_of(target.number()) : 0;
    }
    return mask;
}

Problems Targets::offline(TargetMask among) const {
    Problems problems;
    for (const Target& target : in(among & ~online())) {
        problems.push_back(target.label() + ": " + target.why_offline());
    }
    return problems;
}

Problems Targets::on_each(TargetMask mask, const std::function<void(const Target&)>& work) const {
    std::vector<std::future<std::optional<std::string>>> running;
    for (const Target& target : in(mask)) {
        running.push_back(std::async(std::launch::async, [&work, &target] {
            return target.problem_with([&] { work(target); });
        }));
    }
    Problems problems;
    for (auto& each : running) {
        if (const auto problem = each.get()) {
            problems.push_back(*problem);
        }
    }
    return problems;
}

bool Targets::all_failed(TargetMask mask, const Problems& problems) {
    return std::ssize(problems) == std::popcount(mask);
}

void Targets::read(const Object& object, std::span<char> content) const {
    const Target& place = all_.at(object.target);
    // Settle tells the catalog of a move only afterwards. An object arrives at home before it
    // leaves its old place, so this order cannot miss it.
    const auto problem = place.problem_with([&] { place.read(object, content); });
    if (problem && !all_.at(object.home).can_read(object, content)) {
        throw Error(*problem);
    }
}

}  // namespace wfq::spread
