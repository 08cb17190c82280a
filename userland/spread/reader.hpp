// SPDX-License-Identifier: MIT
#pragma once

#include "spread/catalog.hpp"

namespace wfq::spread {

/// The part of one entry that lies in one object.
struct Piece {
    /// The entry's place in the list that was asked for.
    std::size_t entry = 0;
    bool is_last = false;
    /// They have been checked, unless there is a failure.
    std::string_view bytes;
    /// Where the object should lie. There is none if the catalog does not know the object.
    std::optional<TargetNumber> target;
    std::string failure;
};

/// Reads the entries, which the caller holds, from all targets at once. It visits one entry after
/// the other, in the order in which they lie, and each from its start to its end. An empty entry
/// has no piece, and an object that several share is read once.
void read_entries(const Catalog& catalog, const std::vector<Stored>& entries,
                  const std::function<void(const Piece&)>& visit);

}  // namespace wfq::spread
