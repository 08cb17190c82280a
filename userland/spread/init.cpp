// SPDX-License-Identifier: MIT
#include "spread/catalog_draft.hpp"
#include "spread/create.hpp"
#include "spread/locks.hpp"

#include <fmt/core.h>

#include <sys/stat.h>

#include <algorithm>
#include <random>

namespace wfq::spread {
namespace {

namespace fs = std::filesystem;

constexpr Bytes usual_object_size{4U << 20U};
/// With fewer buffers than this, a target waits for its next object.
constexpr std::size_t wanted_buffers_per_target = 3;

/// Removes, unless told to keep them, the folders that it has seen made.
class NewFolders {
public:
    NewFolders() = default;
    NewFolders(const NewFolders&) = delete;
    NewFolders& operator=(const NewFolders&) = delete;
    ~NewFolders() {
        std::error_code ignored;
        for (const fs::path& root : roots_) {
            fs::remove_all(root, ignored);
        }
        std::reverse(plain_.begin(), plain_.end());
        for (const fs::path& folder : plain_) {
            fs::remove(folder, ignored);
        }
    }

    void ensure(const fs::path& folder) {
        if (make_one_folder(folder)) {
            plain_.push_back(folder);
        }
    }

    void claim(const fs::path& target) {
        const fs::path root = Target::root_in(target);
        if (mkdir(root.c_str(), 0700) == 0) {
            roots_.push_back(root);
            return;
        }
        if (const int code = errno; code != EEXIST) {
            throw SystemError("create " + root.string(), code);
        }
        for (const fs::path& ours : roots_) {
            if (fs::equivalent(ours, root)) {
                throw Error(target.string() + " is given twice", "name each target once");
            }
        }
        throw Error(target.string() + " is already a target of a store",
                    "recover that store with `wfq-spread rebuild`, or give it up by deleting " +
                        root.string());
    }

    void keep() {
        plain_.clear();
        roots_.clear();
    }

private:
    Paths plain_;
    Paths roots_;
};

Geometry new_geometry(std::size_t targets, std::optional<Bytes> object_size) {
    if (targets < 1 || targets > max_targets) {
        throw Error(fmt::format("a store has 1 to {} targets, not {}", max_targets, targets));
    }
    std::random_device entropy;
    Geometry geometry{std::uniform_int_distribution<std::int64_t>()(entropy),
                      static_cast<TargetNumber>(targets), object_size.value_or(usual_object_size)};
    while (!object_size && geometry.buffers(targets) < wanted_buffers_per_target * targets) {
        geometry.object_size.count /= 2;
    }
    if (!geometry.is_valid()) {
        const auto most = std::min(max_object_size.count, buffer_budget.count / targets);
        throw Error(
            fmt::format("an object size of {} bytes is out of range for {} targets",
                        geometry.object_size.count, targets),
            fmt::format("choose from {}KiB to {}MiB", min_object_size.count >> 10U, most >> 20U));
    }
    return geometry;
}

void refuse_existing_store(const fs::path& store) {
    if (is_present(Catalog::file_in(store))) {
        throw Error("there is already a store at " + store.string(), "choose another directory");
    }
}

}  // namespace

Geometry init(const fs::path& store, const Paths& targets, std::optional<Bytes> object_size) {
    const Geometry geometry = new_geometry(targets.size(), object_size);
    refuse_existing_store(store);
    NewFolders made;
    made.ensure(store);
    require_shared_locks(store);
    Membership membership{Roster::first(geometry.first_targets), {}};
    for (const fs::path& target : targets) {
        made.ensure(target);
        made.claim(target);
        membership.paths.push_back(fs::canonical(target));
    }
    for (TargetNumber number = 0; number < geometry.first_targets; ++number) {
        Target::format(membership.paths[number], {geometry, number, membership.roster});
    }
    const FileDescriptor lock = Locks(store).own(catalog_guard);
    refuse_existing_store(store);  // another init may have got here first
    CatalogDraft(store, geometry, membership).publish();
    made.keep();
    return geometry;
}

}  // namespace wfq::spread
