// SPDX-License-Identifier: MIT
#include "spread/records.hpp"

#include "system/error.hpp"

#include <fmt/format.h>
#include <xxhash.h>

#include <sys/stat.h>

#include <algorithm>
#include <charconv>

namespace wfq::spread {
namespace {

constexpr std::size_t seal_bytes = 18;
/// Stands in the place of the mode for an entry that has no attributes.
constexpr std::int64_t no_mode = -1;

std::string seal_of(std::string_view body) {
    return fmt::format("\n{:016x}\n", XXH3_64bits(body.data(), body.size()));
}

/// Reads "KIND VERSION FIELD...", which is followed by a line with its checksum.
class Record {
public:
    Record(std::string_view text, std::string_view kind)
        : rest_(text.substr(0, text.size() - std::min(text.size(), seal_bytes))) {
        const std::string_view body = rest_;
        check(word() == kind);
        version_ = number(1);
        if (version_ > record_version) {
            throw Error(fmt::format("its format is version {}, and the latest known is {}",
                                    version_, record_version),
                        "use the wfq-spread that wrote it");
        }
        check(seal_of(body) == text.substr(body.size()));
    }

    template <typename Number = std::int64_t>
    Number number(std::type_identity_t<Number> least = 0,
                  std::type_identity_t<Number> most = std::numeric_limits<Number>::max()) {
        const std::string_view digits = word();
        Number value = 0;
        const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
        check(error == std::errc{} && end == digits.end() && value >= least && value <= most);
        return value;
    }

    std::string_view field(std::size_t length) {
        check(length <= rest_.size());
        const std::string_view found = rest_.substr(0, length);
        rest_.remove_prefix(std::min(length + 1, rest_.size()));
        return found;
    }

    [[nodiscard]] std::int64_t version() const { return version_; }
    [[nodiscard]] std::size_t bytes_left() const { return rest_.size(); }

    static void check(bool holds) {
        if (!holds) {
            throw Error("its record is damaged");
        }
    }

private:
    std::string_view word() { return field(std::min(rest_.find_first_of(" \n"), rest_.size())); }

    std::string_view rest_;
    std::int64_t version_ = 0;
};

Entry decode_entry(Record& record) {
    Entry entry;
    entry.kind = static_cast<EntryKind>(record.number(0, static_cast<int>(EntryKind::link)));
    entry.offset.count = record.number();
    entry.size.count = record.number();
    const std::int64_t mode = record.number(no_mode, ALLPERMS);
    const std::int64_t accessed = record.number(INT64_MIN);
    const std::int64_t modified = record.number(INT64_MIN);
    if (mode != no_mode) {
        entry.attributes = {static_cast<std::uint32_t>(mode), accessed, modified};
    }
    entry.name = record.field(record.number());
    return entry;
}

}  // namespace

std::string encode(const Marker& marker) {
    const auto& [geometry, number, roster] = marker;
    const std::string body =
        fmt::format("wfq-spread-target {} {} {} {} {} {} {}", record_version, geometry.store_id,
                    geometry.first_targets, geometry.object_size.count, number, roster.generation,
                    fmt::join(roster.joined, " "));
    return body + seal_of(body);
}

std::string encode(const Manifest& manifest) {
    const Parcel& parcel = manifest.parcel;
    std::string body = fmt::format("wfq-spread-file {} {} {} {} {}", record_version, parcel.id,
                                   parcel.committed, parcel.size.count, parcel.stripe);
    for (const Entry& entry : manifest.entries) {
        const Attributes kept = entry.attributes.value_or(Attributes{});
        body += fmt::format("\n{} {} {} {} {} {} {} {}", static_cast<int>(entry.kind),
                            entry.offset.count, entry.size.count,
                            entry.attributes ? std::int64_t{kept.mode} : no_mode, kept.accessed,
                            kept.modified, entry.name.size(), entry.name);
    }
    return body + seal_of(body);
}

Marker decode_marker(std::string_view text) {
    Record record(text, "wfq-spread-target");
    Marker marker;
    marker.geometry.store_id = record.number();
    marker.geometry.first_targets = record.number(1, max_targets);
    marker.geometry.object_size.count = record.number();
    marker.number = record.number(0, max_targets);
    Roster& roster = marker.roster;
    if (record.version() == 1) {
        roster = Roster::first(marker.geometry.first_targets);
    } else {
        roster.generation = record.number(Roster::first_generation);
        while (record.bytes_left() > 0) {
            roster.joined.push_back(record.number(0, roster.generation));
        }
    }
    Record::check(
        marker.geometry.is_valid() && roster.joined.size() <= marker.geometry.most_targets() &&
        marker.number < roster.joined.size() && roster.joined[marker.number] != Roster::vacant);
    return marker;
}

Manifest decode_manifest(std::string_view text, const Geometry& geometry) {
    Record record(text, "wfq-spread-file");
    Manifest manifest;
    Parcel& parcel = manifest.parcel;
    parcel.id = record.number();
    parcel.committed = record.number();
    parcel.size.count = record.number();
    if (record.version() == 1) {
        parcel.stripe = mask_of_first(geometry.first_targets);
        manifest.entries.push_back(
            {.name = std::string(record.field(record.bytes_left())), .size = parcel.size});
    } else {
        parcel.stripe = record.number<TargetMask>(1);
        while (record.bytes_left() > 0) {
            manifest.entries.push_back(decode_entry(record));
        }
    }
    Record::check(std::ranges::all_of(manifest.entries, [&](const Entry& entry) {
        return parcel.contains(entry) && !entry.name.empty() && entry.name.size() <= max_name_bytes;
    }));
    return manifest;
}

}  // namespace wfq::spread
