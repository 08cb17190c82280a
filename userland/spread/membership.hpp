// SPDX-License-Identifier: MIT
#pragma once

#include "spread/mover.hpp"

/// Changing which targets a store has, while it is in use.
namespace wfq::spread {

/// Makes the directory a target, under the lowest vacant number, and gives that number. A target
/// that is being drained is put back in service. Repeating it changes nothing.
TargetNumber add_target(Store& store, const std::filesystem::path& path);

/// The number of the target that `word` names, by its path or else by its number.
TargetNumber find_target(const Membership& membership, const std::string& word);

struct Drained {
    Moved objects;
    bool has_left = false;
    /// What went wrong after its objects were safe.
    Problems untidy;
};

/// Stops new objects from going to the target, moves its objects to the others, and takes it out
/// of the store. If one is stuck, the target stays, and another drain goes on from there. With
/// `allow_loss`, objects that cannot be read are given up, and the directory is left as it is.
Drained drain_target(Store& store, TargetNumber number, bool allow_loss,
                     const Progress& progress = {});

}  // namespace wfq::spread
