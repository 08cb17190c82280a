// SPDX-License-Identifier: MIT
#pragma once

#include "spread/folder.hpp"
#include "spread/layout.hpp"

#include <set>

namespace wfq::spread {

/// The files of which a target has some trace.
struct Traces {
    std::set<FileId> manifests;
    std::set<FileId> tombstones;
    std::set<FileId> objects;
};

/// One directory of a store. Every path below it is made of numbers, never of a user's text.
/// Any thread may use it. Its methods throw Error, as all do while it is offline.
class Target {
public:
    /// Opens it, or finds it offline if it does not carry `expected`.
    Target(std::filesystem::path path, const Marker& expected);

    static std::filesystem::path root_in(const std::filesystem::path& path);
    static void format(const std::filesystem::path& path, const Marker& marker);
    static Marker read_marker(const std::filesystem::path& path);

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    [[nodiscard]] TargetNumber number() const { return number_; }
    /// "target 3 (/mnt/d)"
    [[nodiscard]] std::string label() const;
    [[nodiscard]] bool is_online() const { return root_.has_value(); }
    [[nodiscard]] const std::string& why_offline() const { return why_offline_; }

    void write(const Object& object, std::string_view content) const;
    /// Fills `content`, whose size is the object's, and checks it against the checksum.
    void read(const Object& object, std::span<char> content) const;
    void remove(const Object& object) const;
    void remove_objects(FileId file) const;
    void for_each_object(FileId file, const std::function<void(const Object&)>& visit) const;

    void write_manifest(const StoredFile& file) const;
    [[nodiscard]] StoredFile read_manifest(FileId file) const;
    void remove_manifest(FileId file) const;
    /// A tombstone overrules the manifest on a target that was away when the file was removed.
    void write_tombstone(FileId file) const;
    void remove_tombstone(FileId file) const;

    [[nodiscard]] Traces traces() const;

private:
    [[nodiscard]] Folder part(const char* name) const;

    std::filesystem::path path_;
    TargetNumber number_;
    std::optional<Folder> root_;
    std::string why_offline_;
};

}  // namespace wfq::spread
