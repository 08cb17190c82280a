// SPDX-License-Identifier: MIT
// links: wfq_weights
#include "ctl/weights/ledger.hpp"
#include "system/io_stat.hpp"
#include "system/mounts.hpp"
#include "system/table.hpp"
#include "system/text.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string_view text{reinterpret_cast<const char*>(data), size};
    wfq::parse_mounts(text);
    wfq::parse_io_stat(text);
    wfq::weights::parse_lines(text);
    wfq::shortened(wfq::printable(text), size % 20);
    if (const auto entry = wfq::weights::parse_entry(text);
        entry && wfq::weights::parse_entry(to_string(*entry)) != entry) {
        __builtin_trap();
    }
    return 0;
}
