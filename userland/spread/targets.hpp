// SPDX-License-Identifier: MIT
#pragma once

#include "spread/catalog.hpp"
#include "spread/target.hpp"

namespace wfq::spread {

/// What went wrong where, in words that name the target.
using Problems = std::vector<std::string>;

/// "a; b; c"
std::string joined(const Problems& problems);

/// The targets of a store at one moment, opened. Another command can add or drain one at any time,
/// so each piece of work opens its own, once it holds the lock that it relies on.
/// Any thread may use it.
class Targets {
public:
    Targets(const Geometry& geometry, Membership membership);
    explicit Targets(const Catalog& catalog) : Targets(catalog.geometry(), catalog.membership()) {}

    [[nodiscard]] const Membership& membership() const { return membership_; }
    [[nodiscard]] TargetMask members() const { return membership_.roster.members(); }
    [[nodiscard]] TargetMask active() const { return membership_.active(); }
    [[nodiscard]] TargetMask online() const;
    /// Vacant numbers are counted too.
    [[nodiscard]] TargetNumber size() const { return membership_.paths.size(); }
    /// Any number below max_targets is allowed; one that is vacant is offline.
    [[nodiscard]] const Target& operator[](TargetNumber number) const { return all_.at(number); }
    [[nodiscard]] std::vector<std::reference_wrapper<const Target>> in(TargetMask mask) const;
    /// Why each of them is offline, if it is.
    [[nodiscard]] Problems offline(TargetMask among) const;

    /// Runs `work` on these targets in parallel, and gives a problem for each where it threw.
    Problems on_each(TargetMask mask, const std::function<void(const Target&)>& work) const;
    /// Whether on_each() gave a problem for every one of them.
    static bool all_failed(TargetMask mask, const Problems& problems);

    /// Reads and checks an object, from where it is said to lie or else from its home. The Error
    /// names the target.
    void read(const Object& object, std::span<char> content) const;

private:
    Membership membership_;
    std::vector<Target> all_;
};

}  // namespace wfq::spread
