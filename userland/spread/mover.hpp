// SPDX-License-Identifier: MIT
#pragma once

#include "spread/pipeline.hpp"
#include "spread/store.hpp"
#include "spread/targets.hpp"

namespace wfq::spread {

struct Moved {
    std::uint64_t moved = 0;
    Bytes bytes;
    /// Objects that could not be moved, and stay where they are.
    std::uint64_t stuck = 0;
    Problems problems;
};

/// Moves objects between targets, many at once, and tells the catalog where they went. The caller
/// owns move_guard, and holds the parcel.
class Mover {
public:
    /// Runs on another thread, with room for the object, and gives the target that has it now.
    /// If it throws, the object is stuck.
    using Move = std::function<TargetNumber(std::span<char>)>;

    Mover(Catalog& catalog, TargetNumber targets, Progress progress);

    /// Visits the objects that the entries need, until a visit returns false. Every move() that the
    /// visits began is over and recorded when this returns.
    void for_each_needed(const Manifest& manifest, const std::function<bool(const Object&)>& visit);
    void move(const Manifest& manifest, const Object& object, Move how);

    [[nodiscard]] const Moved& result() const { return result_; }

private:
    void record();

    Catalog& catalog_;
    Progress progress_;
    Moved result_;
    std::vector<Object> unrecorded_;
    /// One problem is reported for each parcel and home.
    std::set<std::pair<ParcelId, TargetNumber>> reported_;
    Pipeline pipeline_;
};

}  // namespace wfq::spread
