// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/why/answer.hpp"

namespace wfq::why {

/// What to change, given the rest of `answer`. `asked` is the node that the user named.
std::vector<Advice> advise(const Observation& seen, const Answer& answer, std::size_t asked);

/// A node as the subject of a sentence about its own I/O.
std::string taker_label(const weights::Node& node);

}  // namespace wfq::why
