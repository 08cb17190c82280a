// SPDX-License-Identifier: MIT
#pragma once

#include "spread/catalog.hpp"
#include "spread/locks.hpp"
#include "spread/target.hpp"

namespace wfq::spread {

/// Told, on the caller's thread, how many bytes are done.
using Progress = std::function<void(Bytes)>;

/// What went wrong where, in words that name the target.
using Problems = std::vector<std::string>;

/// A file whose objects stay on the targets while this lives, even if it is removed or replaced.
struct HeldFile {
    StoredFile file;
    FileDescriptor lock;
};

/// An open store: a catalog, and those of its targets that are there.
class Store {
public:
    explicit Store(const std::filesystem::path& path);

    /// Touches no target.
    static std::vector<Listed> list(const std::filesystem::path& path);

    Catalog& catalog() { return catalog_; }
    [[nodiscard]] const Locks& locks() const { return locks_; }
    [[nodiscard]] const Geometry& geometry() const { return catalog_.geometry(); }
    [[nodiscard]] const std::vector<Target>& targets() const { return targets_; }
    [[nodiscard]] Problems offline_targets() const;

    [[nodiscard]] HeldFile hold(const std::string& name) const;
    [[nodiscard]] std::optional<HeldFile> hold_if_present(const std::string& name) const;

    /// Reads and checks an object, from where the catalog says or else from its home. Any thread
    /// may call it. The Error names the target.
    void read(const Object& object, std::span<char> content) const;

    /// Runs `work` on all targets in parallel, and gives a problem for each where it threw.
    Problems on_each_target(const std::function<void(const Target&)>& work) const;

    /// Removes all the files or, if one is missing, none.
    Problems remove(const std::vector<std::string>& names);

    /// Frees the space of removed and replaced files and of dead puts, unless it is being read.
    Problems sweep();

private:
    Problems sweep(FileId file);
    [[nodiscard]] Error no_such_file(const std::string& name) const;

    std::filesystem::path path_;
    Locks locks_;
    FileDescriptor catalog_lock_;
    Catalog catalog_;
    std::vector<Target> targets_;
};

/// "a; b; c"
std::string joined(const Problems& problems);

}  // namespace wfq::spread
