// SPDX-License-Identifier: MIT
#include "spread/target.hpp"

#include <fmt/core.h>

#include <fcntl.h>

namespace wfq::spread {
namespace {

constexpr const char* root_name = "wfq-spread";
constexpr const char* marker_name = "target";
constexpr const char* manifests_name = "files";
constexpr const char* objects_name = "objects";
constexpr const char* tombstone_suffix = ".removed";
constexpr const char* draft_suffix = ".part";

std::string read_record(const Folder& folder, const std::string& name) {
    std::string text(max_record_bytes + 1, '\0');
    text.resize(folder.read(name, text));
    return text;
}

void write_record(const Folder& folder, const std::string& name, std::string_view text) {
    folder.write(name + draft_suffix, text);
    folder.rename(name + draft_suffix, name);
}

}  // namespace

Target::Target(std::filesystem::path path, const Marker& expected)
    : path_(std::move(path)), number_(expected.number) {
    try {
        auto root = Folder(path_).child_if_present(root_name);
        if (!root) {
            why_offline_ = "it is not mounted, or has been emptied";
        } else if (decode_marker(read_record(*root, marker_name)) != expected) {
            why_offline_ = "another target is mounted in its place";
        } else {
            root_ = std::move(root);
        }
    } catch (const Error& error) {
        why_offline_ = error.what();
    }
}

std::filesystem::path Target::root_in(const std::filesystem::path& path) {
    return path / root_name;
}

void Target::format(const std::filesystem::path& path, const Marker& marker) {
    // Objects do not keep the permissions of the files that they came from.
    const Folder root = Folder(path).make_child(root_name, 0700);
    for (const char* name : {manifests_name, objects_name}) {
        std::ignore = root.make_child(name);
    }
    write_record(root, marker_name, encode(marker));
}

Marker Target::read_marker(const std::filesystem::path& path) {
    return decode_marker(read_record(Folder(path).child(root_name), marker_name));
}

std::string Target::label() const {
    return fmt::format("target {} ({})", number_, path_.string());
}

Folder Target::part(const char* name) const {
    if (!root_) {
        throw Error(why_offline_);
    }
    return root_->child(name);
}

void Target::write(const Object& object, std::string_view content) const {
    part(objects_name).make_child(std::to_string(object.file)).write(object_name(object), content);
}

void Target::read(const Object& object, std::span<char> content) const {
    const std::size_t length =
        part(objects_name).child(std::to_string(object.file)).read(object_name(object), content);
    if (length != content.size() ||
        checksum_of(object.file, object.number, {content.data(), length}) != object.checksum) {
        throw Error(fmt::format("object {} does not match its checksum", object.number));
    }
}

void Target::remove(const Object& object) const {
    part(objects_name).child(std::to_string(object.file)).remove(object_name(object));
}

void Target::remove_objects(FileId file) const {
    const Folder objects = part(objects_name);
    if (const auto folder = objects.child_if_present(std::to_string(file))) {
        folder->for_each_name([&](const std::string& name) { folder->remove(name); });
        objects.remove(std::to_string(file), AT_REMOVEDIR);
        objects.sync();
    }
}

void Target::for_each_object(FileId file, const std::function<void(const Object&)>& visit) const {
    if (const auto folder = part(objects_name).child_if_present(std::to_string(file))) {
        folder->for_each_name([&](const std::string& name) {
            if (const auto named = parse_object_name(name)) {
                visit({file, named->number, named->checksum, number_});
            }
        });
    }
}

void Target::write_manifest(const StoredFile& file) const {
    write_record(part(manifests_name), std::to_string(file.id), encode(file));
}

StoredFile Target::read_manifest(FileId file) const {
    StoredFile found = decode_manifest(read_record(part(manifests_name), std::to_string(file)));
    if (found.id != file) {
        throw Error("its record is that of another file");
    }
    return found;
}

void Target::remove_manifest(FileId file) const {
    const Folder manifests = part(manifests_name);
    manifests.remove(std::to_string(file) + draft_suffix);
    manifests.remove(std::to_string(file));
    manifests.sync();
}

void Target::write_tombstone(FileId file) const {
    part(manifests_name).write(std::to_string(file) + tombstone_suffix, {});
}

void Target::remove_tombstone(FileId file) const {
    part(manifests_name).remove(std::to_string(file) + tombstone_suffix);
}

Traces Target::traces() const {
    Traces found;
    const auto note = [](std::set<FileId>& ids, std::string_view name) {
        if (const auto id = parse_file_id(name)) {
            ids.insert(*id);
        }
    };
    part(manifests_name).for_each_name([&](const std::string& name) {
        if (name.ends_with(tombstone_suffix)) {
            note(found.tombstones, name.substr(0, name.rfind('.')));
        } else {
            note(found.manifests, name);
        }
    });
    part(objects_name).for_each_name([&](const std::string& name) { note(found.objects, name); });
    return found;
}

}  // namespace wfq::spread
