// SPDX-License-Identifier: MIT
#include "results/results.hpp"

#include <fmt/chrono.h>
#include <sys/utsname.h>

#include <ctime>
#include <utility>

namespace wfq::results {

Results start(std::string label) {
    utsname names{};
    uname(&names);
    return {.label = std::move(label),
            .created = fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr))),
            .kernel = names.release,
            .wfq_version = WFQ_VERSION};
}

}  // namespace wfq::results
