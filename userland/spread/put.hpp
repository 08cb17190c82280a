// SPDX-License-Identifier: MIT
#pragma once

#include "placement/policy.hpp"
#include "spread/store.hpp"

namespace wfq::spread {

struct PutOptions {
    placement::Policy policy = placement::Policy::trh;
    /// Two objects unless given.
    std::optional<Bytes> threshold{};
    Progress progress{};
};

struct PutResult {
    Listed stored;
    std::vector<std::uint64_t> objects_on_target;
    /// The targets that had to be avoided.
    Problems avoided;
};

/// Stores all of `source` as `name`, in place of any file of that name, or changes nothing.
PutResult put(Store& store, const std::string& name, int source, const PutOptions& options = {});

}  // namespace wfq::spread
