// SPDX-License-Identifier: MIT
#include "libwfq/policy.hpp"

#include "system/error.hpp"

#include <array>

// The build defines WFQ_POLICIES as WFQ_POLICY(NAME) for each policies/NAME.cpp.

namespace wfq::sched {

#define WFQ_POLICY(name) std::unique_ptr<Policy> make_##name(const Settings& settings);
WFQ_POLICIES
#undef WFQ_POLICY

std::span<const char* const> policy_names() {
#define WFQ_POLICY(name) #name,
    static constexpr std::array names{WFQ_POLICIES};
#undef WFQ_POLICY
    return names;
}

std::unique_ptr<Policy> make_policy(const Settings& settings) {
#define WFQ_POLICY(name) &make_##name,
    static constexpr std::array makers{WFQ_POLICIES};
#undef WFQ_POLICY
    std::string known;
    for (std::size_t index = 0; index < makers.size(); ++index) {
        if (settings.policy == policy_names()[index]) {
            return makers.at(index)(settings);
        }
        known += index == 0 ? "" : ", ";
        known += policy_names()[index];
    }
    throw Error("there is no policy '" + settings.policy + "'", "choose one of " + known);
}

}  // namespace wfq::sched
