// SPDX-License-Identifier: MIT
#pragma once

#include "spread/store.hpp"
#include "spread/targets.hpp"

namespace wfq::spread {

/// Frees the space of removed and replaced entries and of dead puts, unless it is being read, and
/// takes them out of the manifests. Gives the problems of the first parcel that had any.
Problems sweep(Store& store);
/// The same, unless another command is sweeping: ranks that start together should not queue.
void sweep_unless_busy(Store& store);

/// Removes what the names stand for or, if one stands for nothing, nothing. A stored folder goes
/// with all that is in it; names that merely begin alike, only if `recursive`.
Problems remove(Store& store, const std::vector<std::string>& names, bool recursive = false);

}  // namespace wfq::spread
