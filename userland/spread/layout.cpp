// SPDX-License-Identifier: MIT
#include "spread/layout.hpp"

#include "system/text.hpp"

#include <fmt/core.h>
#include <xxhash.h>

#include <endian.h>

#include <algorithm>
#include <bit>
#include <charconv>

namespace wfq::spread {
namespace {

constexpr std::size_t buffers_per_target = 4;

std::uint64_t hash_of_number(std::uint64_t number, std::uint64_t seed) {
    const std::uint64_t little = htole64(number);
    return XXH3_64bits_withSeed(&little, sizeof little, seed);
}

}  // namespace

TargetNumber Parcel::home(std::uint64_t number) const {
    const auto width = static_cast<std::uint64_t>(std::popcount(stripe));
    TargetMask rest = stripe;
    // Parcels start on different targets, or every small one would live on the first.
    for (auto skipped = (hash_of_number(id, 0) % width + number) % width; skipped > 0; --skipped) {
        rest &= rest - 1;
    }
    return std::countr_zero(rest);
}

bool Parcel::contains(const Entry& entry) const {
    return entry.offset <= size && entry.size <= size - entry.offset;
}

bool includes(const ObjectRanges& ranges, std::uint64_t number) {
    const auto range = std::ranges::upper_bound(ranges, number, {}, &ObjectRange::end);
    return range != ranges.end() && range->first <= number;
}

bool Geometry::is_valid() const {
    return object_size >= min_object_size && object_size <= max_object_size && first_targets >= 1 &&
           first_targets <= most_targets();
}

std::size_t Geometry::most_targets() const {
    return std::min<std::size_t>(max_targets, buffer_budget.count / object_size.count);
}

std::size_t Geometry::buffers(std::size_t targets) const {
    return std::min(buffers_per_target * targets, buffer_budget.count / object_size.count);
}

std::size_t Geometry::length_of(const Parcel& parcel, std::uint64_t number) const {
    return std::min(object_size.count, parcel.size.count - number * object_size.count);
}

ObjectRange Geometry::objects_of(const Entry& entry) const {
    if (entry.size.count == 0) {
        return {};
    }
    const std::uint64_t last_byte = entry.offset.count + entry.size.count - 1;
    return {entry.offset.count / object_size.count, last_byte / object_size.count + 1};
}

ObjectRanges Geometry::objects_of(const Manifest& manifest) const {
    ObjectRanges each;
    for (const Entry& entry : manifest.entries) {
        if (entry.size.count > 0) {
            each.push_back(objects_of(entry));
        }
    }
    std::ranges::sort(each, {}, &ObjectRange::first);
    ObjectRanges merged;
    for (const ObjectRange& range : each) {
        if (merged.empty() || merged.back().end < range.first) {
            merged.push_back(range);
        }
        merged.back().end = std::max(merged.back().end, range.end);
    }
    return merged;
}

Roster Roster::first(TargetNumber targets) {
    return {.joined = std::vector(targets, first_generation)};
}

TargetMask Roster::members() const {
    TargetMask mask = 0;
    for (TargetNumber number = 0; number < joined.size(); ++number) {
        mask |= joined[number] == vacant ? 0 : mask_of(number);
    }
    return mask;
}

bool Marker::is_in(const Roster& other) const {
    return number < other.joined.size() && other.joined[number] == roster.joined.at(number);
}

std::uint64_t checksum_of(ParcelId parcel, std::uint64_t number, std::string_view content) {
    return XXH3_64bits_withSeed(content.data(), content.size(), hash_of_number(number, parcel));
}

std::string object_name(const Object& object) {
    return fmt::format("{}-{:016x}", object.number, object.checksum);
}

std::optional<Object> parse_object_name(std::string_view name) {
    const std::size_t dash = name.find('-');
    if (dash == std::string_view::npos) {
        return std::nullopt;
    }
    Object object{.number = parse_unsigned(name.substr(0, dash)).value_or(0)};
    std::from_chars(name.data() + dash + 1, name.data() + name.size(), object.checksum, 16);
    return object_name(object) == name ? std::optional(object) : std::nullopt;
}

std::optional<ParcelId> parse_parcel_id(std::string_view text) {
    const auto id = static_cast<ParcelId>(parse_unsigned(text).value_or(0));
    return id > 0 && std::to_string(id) == text ? std::optional(id) : std::nullopt;
}

}  // namespace wfq::spread
