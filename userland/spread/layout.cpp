// SPDX-License-Identifier: MIT
#include "spread/layout.hpp"

#include "system/error.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <xxhash.h>

#include <endian.h>

#include <algorithm>
#include <charconv>

namespace wfq::spread {
namespace {

constexpr std::size_t buffers_per_target = 4;
constexpr std::size_t seal_bytes = 18;

std::string sealed(std::string_view body) {
    return fmt::format("{}\n{:016x}\n", body, XXH3_64bits(body.data(), body.size()));
}

/// Reads "KIND VERSION NUMBER... REST", which is followed by a line with its checksum.
class Record {
public:
    Record(std::string_view text, std::string_view kind)
        : rest_(text.substr(0, text.size() - std::min(text.size(), seal_bytes))) {
        const std::string_view body = rest_;
        check(text.size() <= max_record_bytes && word() == kind);
        if (const std::int64_t version = number(); version != layout_version) {
            throw Error(fmt::format("its format is version {}, not {}", version, layout_version),
                        "use the wfqctl that wrote it");
        }
        check(sealed(body) == text);
    }

    std::int64_t number(std::uint64_t most = INT64_MAX) {
        const std::uint64_t value = parse_unsigned(word()).value_or(UINT64_MAX);
        check(value <= most);
        return static_cast<std::int64_t>(value);
    }

    [[nodiscard]] std::string_view rest() const { return rest_; }

    static void check(bool holds) {
        if (!holds) {
            throw Error("its record is damaged");
        }
    }

private:
    std::string_view word() {
        const std::string_view found = rest_.substr(0, rest_.find(' '));
        rest_.remove_prefix(std::min(found.size() + 1, rest_.size()));
        return found;
    }

    std::string_view rest_;
};

std::uint64_t hash_of_number(std::uint64_t number, std::uint64_t seed) {
    const std::uint64_t little = htole64(number);
    return XXH3_64bits_withSeed(&little, sizeof little, seed);
}

}  // namespace

bool Geometry::is_valid() const {
    return targets >= 1 && targets <= max_targets && object_size >= min_object_size &&
           object_size <= max_object_size && buffers() >= targets;
}

TargetNumber Geometry::home(FileId file, std::uint64_t number) const {
    // Files start on different targets, or every small one would live on the first.
    return (hash_of_number(file, 0) % targets + number) % targets;
}

std::uint64_t Geometry::objects_in(const StoredFile& file) const {
    return (file.size.count + object_size.count - 1) / object_size.count;
}

std::size_t Geometry::length_of(const StoredFile& file, std::uint64_t number) const {
    return std::min(object_size.count, file.size.count - number * object_size.count);
}

std::size_t Geometry::buffers() const {
    return std::min(buffers_per_target * targets, buffer_budget.count / object_size.count);
}

std::string encode(const Marker& marker) {
    const Geometry& geometry = marker.geometry;
    return sealed(fmt::format("wfq-spread-target {} {} {} {} {}", layout_version, geometry.store_id,
                              geometry.targets, geometry.object_size.count, marker.number));
}

std::string encode(const StoredFile& file) {
    return sealed(fmt::format("wfq-spread-file {} {} {} {} {}", layout_version, file.id,
                              file.committed, file.size.count, file.name));
}

Marker decode_marker(std::string_view text) {
    Record record(text, "wfq-spread-target");
    Marker marker;
    marker.geometry.store_id = record.number();
    marker.geometry.targets = record.number(max_targets);
    marker.geometry.object_size.count = record.number();
    marker.number = record.number(max_targets);
    Record::check(marker.geometry.is_valid() && marker.number < marker.geometry.targets);
    return marker;
}

StoredFile decode_manifest(std::string_view text) {
    Record record(text, "wfq-spread-file");
    StoredFile file;
    file.id = record.number();
    file.committed = record.number();
    file.size.count = record.number();
    file.name = record.rest();
    Record::check(!file.name.empty() && file.name.size() <= max_name_bytes);
    return file;
}

std::uint64_t checksum_of(FileId file, std::uint64_t number, std::string_view content) {
    return XXH3_64bits_withSeed(content.data(), content.size(), hash_of_number(number, file));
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

std::optional<FileId> parse_file_id(std::string_view text) {
    const auto id = static_cast<FileId>(parse_unsigned(text).value_or(0));
    return id > 0 && std::to_string(id) == text ? std::optional(id) : std::nullopt;
}

}  // namespace wfq::spread
