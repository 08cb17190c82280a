// SPDX-License-Identifier: MIT
#pragma once

#include "system/units.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

/// What a store keeps on its targets; Documentation/spread.md gives the format.
namespace wfq::spread {

/// When a put began, in nanoseconds since 1970, made unique.
using FileId = std::int64_t;
using TargetNumber = std::uint32_t;

inline constexpr int layout_version = 1;
inline constexpr std::size_t max_name_bytes = 1024;
inline constexpr std::size_t max_record_bytes = 2048;
inline constexpr TargetNumber max_targets = 64;
inline constexpr Bytes min_object_size{4U << 10U};
inline constexpr Bytes max_object_size{64U << 20U};
/// All the object buffers of one command.
inline constexpr Bytes buffer_budget{192U << 20U};

/// One version of a stored file: what its manifest says.
struct StoredFile {
    FileId id = 0;
    /// When it was committed, like an id. Of two files with one name, the later counts.
    std::int64_t committed = 0;
    Bytes size{};
    std::string name{};

    bool operator==(const StoredFile&) const = default;
};

/// One stripe of a file, and where it lies.
struct Object {
    FileId file = 0;
    std::uint64_t number = 0;
    std::uint64_t checksum = 0;
    TargetNumber target = 0;
};

/// What is fixed when a store is made.
struct Geometry {
    std::int64_t store_id = 0;
    TargetNumber targets = 0;
    Bytes object_size{};

    bool operator==(const Geometry&) const = default;
    [[nodiscard]] bool is_valid() const;
    [[nodiscard]] TargetNumber home(FileId file, std::uint64_t number) const;
    [[nodiscard]] std::uint64_t objects_in(const StoredFile& file) const;
    [[nodiscard]] std::size_t length_of(const StoredFile& file, std::uint64_t number) const;
    /// How many objects a command holds in memory at once.
    [[nodiscard]] std::size_t buffers() const;
};

/// Says that a directory is this target of this store, and so that it is mounted.
struct Marker {
    Geometry geometry;
    TargetNumber number = 0;

    bool operator==(const Marker&) const = default;
};

std::string encode(const Marker& marker);
std::string encode(const StoredFile& file);
/// These throw Error for a damaged record, or one of another version.
Marker decode_marker(std::string_view text);
StoredFile decode_manifest(std::string_view text);

/// Covers the object's identity too, so that the right bytes in the wrong place do not pass.
std::uint64_t checksum_of(FileId file, std::uint64_t number, std::string_view content);

std::string object_name(const Object& object);
/// Gives the number and the checksum.
std::optional<Object> parse_object_name(std::string_view name);
std::optional<FileId> parse_file_id(std::string_view text);

}  // namespace wfq::spread
