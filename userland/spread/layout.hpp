// SPDX-License-Identifier: MIT
#pragma once

#include "system/units.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// A store keeps files, folders and links on several directories, its targets. One put lays its
/// entries end to end in a parcel, and cuts the parcel into objects. So a put of many files is as
/// atomic as a put of one, and small files share their syncs. Documentation/spread-format.md has
/// the formats.
namespace wfq::spread {

/// When a put began, in nanoseconds since 1970, made unique.
using ParcelId = std::int64_t;
using TargetNumber = std::uint32_t;
/// A set of targets, with one bit for each number.
using TargetMask = std::uint64_t;

inline constexpr std::size_t max_name_bytes = 1024;
inline constexpr TargetNumber max_targets = 64;
inline constexpr Bytes min_object_size{4U << 10U};
inline constexpr Bytes max_object_size{64U << 20U};
/// All the object buffers of one command.
inline constexpr Bytes buffer_budget{192U << 20U};

constexpr TargetMask mask_of(TargetNumber target) {
    return TargetMask{1} << target;
}

/// The targets 0 to `count` - 1.
constexpr TargetMask mask_of_first(TargetNumber count) {
    return count < max_targets ? mask_of(count) - 1 : ~TargetMask{0};
}

/// The numbers are stored.
enum class EntryKind { file = 0, folder = 1, link = 2 };

struct Attributes {
    std::uint32_t mode = 0;
    /// Both times are in nanoseconds since 1970.
    std::int64_t accessed = 0;
    std::int64_t modified = 0;

    bool operator==(const Attributes&) const = default;
};

/// A name, and the bytes of a parcel that belong to it. A link's bytes are the path that it holds.
struct Entry {
    std::string name{};
    EntryKind kind = EntryKind::file;
    Bytes offset{};
    Bytes size{};
    /// What came from a pipe, or was stored in format 1, has none.
    std::optional<Attributes> attributes{};

    bool operator==(const Entry&) const = default;
};

/// The bytes that one put wrote. They never change.
struct Parcel {
    ParcelId id = 0;
    /// When it was committed, like an id. Of two entries with one name, the later counts.
    std::int64_t committed = 0;
    Bytes size{};
    /// The targets that are its objects' homes, in rotation.
    TargetMask stripe = 1;

    bool operator==(const Parcel&) const = default;
    [[nodiscard]] TargetNumber home(std::uint64_t number) const;
    [[nodiscard]] bool contains(const Entry& entry) const;
};

/// A parcel, and those of its entries that are still stored, by name. They only ever get fewer.
struct Manifest {
    Parcel parcel;
    std::vector<Entry> entries;

    bool operator==(const Manifest&) const = default;
};

/// An entry together with its parcel.
struct Stored {
    Parcel parcel;
    Entry entry;
};

/// One piece of a parcel, and where it lies.
struct Object {
    ParcelId parcel = 0;
    std::uint64_t number = 0;
    std::uint64_t checksum = 0;
    TargetNumber target = 0;
    TargetNumber home = 0;
};

/// The object numbers from `first` up to, but not including, `end`.
struct ObjectRange {
    std::uint64_t first = 0;
    std::uint64_t end = 0;

    [[nodiscard]] std::uint64_t count() const { return end - first; }
};

/// Ranges that are in order and do not touch.
using ObjectRanges = std::vector<ObjectRange>;

bool includes(const ObjectRanges& ranges, std::uint64_t number);

/// What is fixed when a store is made.
struct Geometry {
    std::int64_t store_id = 0;
    /// How many targets it was made with. They are the stripe of every parcel of format 1.
    TargetNumber first_targets = 0;
    Bytes object_size{};

    bool operator==(const Geometry&) const = default;
    [[nodiscard]] bool is_valid() const;
    /// Each target needs at least one buffer.
    [[nodiscard]] std::size_t most_targets() const;
    /// How many objects a command holds in memory at once.
    [[nodiscard]] std::size_t buffers(std::size_t targets) const;
    [[nodiscard]] std::size_t length_of(const Parcel& parcel, std::uint64_t number) const;
    [[nodiscard]] ObjectRange objects_of(const Entry& entry) const;
    /// The objects that some entry needs.
    [[nodiscard]] ObjectRanges objects_of(const Manifest& manifest) const;
};

/// Which targets belong to a store. Each change makes a later generation.
struct Roster {
    static constexpr std::int64_t first_generation = 1;
    static constexpr std::int64_t vacant = 0;

    std::int64_t generation = first_generation;
    /// For each number, the generation in which its target joined. That tells a target from an
    /// earlier one that had the same number.
    std::vector<std::int64_t> joined{};

    bool operator==(const Roster&) const = default;
    static Roster first(TargetNumber targets);
    [[nodiscard]] TargetMask members() const;
};

/// Says that a directory is this target of this store, and so that it is mounted.
struct Marker {
    Geometry geometry;
    TargetNumber number = 0;
    /// As of the last change that this target saw.
    Roster roster;

    bool operator==(const Marker&) const = default;
    [[nodiscard]] bool is_in(const Roster& other) const;
};

/// Covers the object's identity too, so that the right bytes in the wrong place do not pass.
std::uint64_t checksum_of(ParcelId parcel, std::uint64_t number, std::string_view content);

std::string object_name(const Object& object);
/// Gives the number and the checksum.
std::optional<Object> parse_object_name(std::string_view name);
std::optional<ParcelId> parse_parcel_id(std::string_view text);

}  // namespace wfq::spread
