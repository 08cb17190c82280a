// SPDX-License-Identifier: MIT
#pragma once

#include "spread/layout.hpp"

/// Markers and manifests as the text that targets hold. Every earlier format can still be read.
namespace wfq::spread {

inline constexpr int record_version = 2;
inline constexpr std::size_t max_record_bytes = 256U << 20U;
/// What an entry adds to its manifest at most, apart from its name.
inline constexpr std::size_t max_entry_overhead = 96;

std::string encode(const Marker& marker);
std::string encode(const Manifest& manifest);

/// These throw Error for a damaged record, or one of a later version.
Marker decode_marker(std::string_view text);
Manifest decode_manifest(std::string_view text, const Geometry& geometry);

}  // namespace wfq::spread
