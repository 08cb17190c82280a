// SPDX-License-Identifier: MIT
#pragma once

#include "spread/store.hpp"

namespace wfq::spread {

/// Part of a file. A length that reaches past its end stops there.
struct Range {
    Bytes offset{};
    std::optional<Bytes> length{};
};

/// Narrows what is held, which must be one file, to the range.
void narrow(Held& held, const Range& range);
Bytes size_of(const Held& held);

/// Writes one held file to `output`. Each object is checked first, so what a failure leaves there
/// is a true beginning of the file.
void get_stream(const Store& store, const Stored& file, int output, const Progress& progress = {});

/// Writes all that is held, with its modes and times, or nothing. As with cp, one name becomes
/// `destination`, unless that is a folder already; otherwise each goes into it under its last part.
void get(const Store& store, const Held& held, const std::filesystem::path& destination,
         const Progress& progress = {});

}  // namespace wfq::spread
