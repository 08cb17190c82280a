// SPDX-License-Identifier: MIT
#pragma once

#include "spread/folder.hpp"
#include "spread/layout.hpp"

#include <set>

namespace wfq::spread {

/// The parcels of which a target has some trace.
struct Traces {
    std::set<ParcelId> manifests;
    std::set<ParcelId> tombstones;
    std::set<ParcelId> objects;
};

/// One directory of a store. Every path below it is made of numbers, never of a user's text.
/// Any thread may use it. Its methods throw Error, as all do while it is offline.
class Target {
public:
    /// Opens it, or finds it offline if its marker is not that of `expected`'s target.
    Target(std::filesystem::path path, const Marker& expected);

    static std::filesystem::path root_in(const std::filesystem::path& path);
    static void format(const std::filesystem::path& path, const Marker& marker);
    static bool has_marker(const std::filesystem::path& path);
    /// Whether it holds no more than an unfinished format() leaves.
    static bool is_blank(const std::filesystem::path& path);
    static Marker read_marker(const std::filesystem::path& path);

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    [[nodiscard]] TargetNumber number() const { return marker_.number; }
    /// The latest that its marker or the catalog knows.
    [[nodiscard]] std::int64_t generation() const { return marker_.roster.generation; }
    /// "target 3 (/mnt/d)"
    [[nodiscard]] std::string label() const;
    [[nodiscard]] bool is_online() const { return root_.has_value(); }
    [[nodiscard]] const std::string& why_offline() const { return why_offline_; }
    /// Runs `work`, and gives its Error, if any, in words that name this target.
    std::optional<std::string> problem_with(const std::function<void()>& work) const;

    void write(const Object& object, std::string_view content) const;
    /// Fills `content`, whose size is the object's, and checks it against the checksum.
    void read(const Object& object, std::span<char> content) const;
    [[nodiscard]] bool can_read(const Object& object, std::span<char> content) const;
    void remove(const Object& object) const;
    void remove_objects(ParcelId parcel, const ObjectRanges& except) const;
    /// The objects' homes are not filled in.
    void for_each_object(ParcelId parcel, const std::function<void(const Object&)>& visit) const;

    void write_manifest(ParcelId parcel, std::string_view encoded) const;
    /// Writes it unless it is there already, in any format.
    void ensure_manifest(const Manifest& manifest) const;
    /// Gives nothing if it is missing or damaged, or the target is offline.
    [[nodiscard]] std::optional<Manifest> find_manifest(ParcelId parcel) const;
    void remove_manifest(ParcelId parcel) const;
    /// A tombstone overrules the manifest on a target that was away when the parcel was removed.
    void write_tombstone(ParcelId parcel) const;
    void remove_tombstone(ParcelId parcel) const;

    void write_roster(const Roster& roster) const;
    [[nodiscard]] Traces traces() const;
    /// Removes all that the store keeps here. The marker goes last, so that it can be repeated.
    void erase() const;

private:
    [[nodiscard]] const Folder& root() const;

    std::filesystem::path path_;
    Marker marker_;
    std::optional<Folder> root_;
    std::string why_offline_;
};

}  // namespace wfq::spread
