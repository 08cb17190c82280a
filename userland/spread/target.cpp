// SPDX-License-Identifier: MIT
#include "spread/target.hpp"

#include "spread/records.hpp"

#include <fmt/core.h>

#include <fcntl.h>

#include <algorithm>

namespace wfq::spread {
namespace {

constexpr const char* root_name = "wfq-spread";
constexpr const char* marker_name = "target";
constexpr const char* manifests_name = "files";
constexpr const char* objects_name = "objects";
constexpr const char* tombstone_suffix = ".removed";

Marker marker_in(const Folder& root) {
    return decode_marker(root.read_whole(marker_name, max_record_bytes));
}

}  // namespace

Target::Target(std::filesystem::path path, const Marker& expected)
    : path_(std::move(path)), marker_(expected) {
    if ((expected.roster.members() & mask_of(expected.number)) == 0) {
        why_offline_ = "it has left the store";
        return;
    }
    try {
        auto opened = Folder(path_).child_if_present(root_name);
        if (!opened) {
            why_offline_ = "it is not mounted, or has been emptied";
            return;
        }
        const Marker found = marker_in(*opened);
        if (found.geometry != expected.geometry || found.number != expected.number ||
            !found.is_in(expected.roster)) {
            why_offline_ = "another target is mounted in its place";
            return;
        }
        marker_.roster.generation = std::max(found.roster.generation, generation());
        root_ = std::move(opened);
    } catch (const Error& error) {
        why_offline_ = error.what();
    }
}

std::filesystem::path Target::root_in(const std::filesystem::path& path) {
    return path / root_name;
}

void Target::format(const std::filesystem::path& path, const Marker& marker) {
    // Objects do not keep the permissions of the files that they came from.
    const Folder made = Folder(path).make_child(root_name, 0700);
    for (const char* name : {manifests_name, objects_name}) {
        std::ignore = made.make_child(name);
    }
    made.replace(marker_name, encode(marker));
}

bool Target::has_marker(const std::filesystem::path& path) {
    return is_present(root_in(path) / marker_name);
}

bool Target::is_blank(const std::filesystem::path& path) {
    const auto is_unfinished = [](const std::filesystem::path& part) {
        return part.stem() == marker_name ||
               (is_directory(part) && std::filesystem::is_empty(part));
    };
    const auto status = std::filesystem::symlink_status(root_in(path));
    return !exists(status) ||
           (is_directory(status) && std::ranges::all_of(list_folder(root_in(path)), is_unfinished));
}

Marker Target::read_marker(const std::filesystem::path& path) {
    return marker_in(Folder(path).child(root_name));
}

std::string Target::label() const {
    return fmt::format("target {} ({})", number(), path_.string());
}

std::optional<std::string> Target::problem_with(const std::function<void()>& work) const {
    try {
        work();
        return std::nullopt;
    } catch (const Error& error) {
        return label() + ": " + error.what();
    }
}

/// Each operation opens the folders below the root afresh, which makes an NFS client look again
/// at what other nodes have done to them.
const Folder& Target::root() const {
    if (!root_) {
        throw Error(why_offline_);
    }
    return *root_;
}

void Target::write(const Object& object, std::string_view content) const {
    const Folder folder = root().child(objects_name).make_child(std::to_string(object.parcel));
    folder.write(object_name(object), content);
}

void Target::read(const Object& object, std::span<char> content) const {
    const Folder folder = root().child(objects_name).child(std::to_string(object.parcel));
    const std::size_t length = folder.read(object_name(object), content);
    if (length != content.size() ||
        checksum_of(object.parcel, object.number, {content.data(), length}) != object.checksum) {
        throw Error(fmt::format("object {} does not match its checksum", object.number));
    }
}

bool Target::can_read(const Object& object, std::span<char> content) const {
    return !problem_with([&] { read(object, content); });
}

void Target::remove(const Object& object) const {
    root().child(objects_name).child(std::to_string(object.parcel)).remove(object_name(object));
}

void Target::remove_objects(ParcelId parcel, const ObjectRanges& except) const {
    const Folder objects = root().child(objects_name);
    const auto folder = objects.child_if_present(std::to_string(parcel));
    if (!folder) {
        return;
    }
    folder->for_each_name([&](const std::string& name) {
        const auto named = parse_object_name(name);
        if (!named || !includes(except, named->number)) {
            folder->remove(name);
        }
    });
    if (except.empty()) {
        objects.remove(std::to_string(parcel), AT_REMOVEDIR);
        objects.sync();
    } else {
        folder->sync();
    }
}

void Target::for_each_object(ParcelId parcel,
                             const std::function<void(const Object&)>& visit) const {
    if (const auto folder = root().child(objects_name).child_if_present(std::to_string(parcel))) {
        folder->for_each_name([&](const std::string& name) {
            if (const auto named = parse_object_name(name)) {
                visit({parcel, named->number, named->checksum, number()});
            }
        });
    }
}

void Target::write_manifest(ParcelId parcel, std::string_view encoded) const {
    root().child(manifests_name).replace(std::to_string(parcel), encoded);
}

void Target::ensure_manifest(const Manifest& manifest) const {
    if (find_manifest(manifest.parcel.id) == manifest) {
        // Whoever wrote it may have been killed before this.
        root().child(manifests_name).sync();
    } else {
        write_manifest(manifest.parcel.id, encode(manifest));
    }
}

std::optional<Manifest> Target::find_manifest(ParcelId parcel) const {
    try {
        Manifest found = decode_manifest(
            root().child(manifests_name).read_whole(std::to_string(parcel), max_record_bytes),
            marker_.geometry);
        return found.parcel.id == parcel ? std::optional(std::move(found)) : std::nullopt;
    } catch (const Error&) {
        return std::nullopt;
    }
}

void Target::remove_manifest(ParcelId parcel) const {
    const Folder manifests = root().child(manifests_name);
    manifests.remove_replaced(std::to_string(parcel));
    manifests.sync();
}

void Target::write_tombstone(ParcelId parcel) const {
    root().child(manifests_name).write(std::to_string(parcel) + tombstone_suffix, {});
}

void Target::remove_tombstone(ParcelId parcel) const {
    root().child(manifests_name).remove(std::to_string(parcel) + tombstone_suffix);
}

void Target::write_roster(const Roster& roster) const {
    root().replace(marker_name, encode(Marker{marker_.geometry, number(), roster}));
}

Traces Target::traces() const {
    Traces found;
    const auto note = [](std::set<ParcelId>& ids, std::string_view name) {
        if (const auto id = parse_parcel_id(name)) {
            ids.insert(*id);
        }
    };
    root().child(manifests_name).for_each_name([&](const std::string& name) {
        if (name.ends_with(tombstone_suffix)) {
            note(found.tombstones, name.substr(0, name.rfind('.')));
        } else {
            note(found.manifests, name);
        }
    });
    root().child(objects_name).for_each_name([&](const std::string& name) {
        note(found.objects, name);
    });
    return found;
}

void Target::erase() const {
    const Folder manifests = root().child(manifests_name);
    manifests.for_each_name([&](const std::string& name) { manifests.remove(name); });
    for (const ParcelId parcel : traces().objects) {
        remove_objects(parcel, {});
    }
    root().remove_replaced(marker_name);
    root().remove(manifests_name, AT_REMOVEDIR);
    root().remove(objects_name, AT_REMOVEDIR);
    const Folder above(path_);
    above.remove(root_name, AT_REMOVEDIR);
    above.sync();
}

}  // namespace wfq::spread
