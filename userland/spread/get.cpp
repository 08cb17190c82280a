// SPDX-License-Identifier: MIT
#include "spread/get.hpp"

#include "spread/pipeline.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace wfq::spread {
namespace {

constexpr const char* no_redundancy =
    "mount or repair the target; a store has no redundancy, so what a target has lost must be put "
    "again";

/// How many objects the catalog has too few or too many.
std::uint64_t miscounted(Store& store, const StoredFile& file) {
    const std::uint64_t wanted = store.geometry().objects_in(file);
    std::uint64_t wrong = wanted;
    store.catalog().for_each_object(file.id, [&](const Object& object) {
        wrong = object.number < wanted ? wrong - 1 : wrong + 1;
        return true;
    });
    return wrong;
}

void read_objects(Store& store, const StoredFile& file, const Pipeline::Done& done) {
    Pipeline pipeline(
        store.geometry(),
        [&](const Object& object, std::span<char> content) { store.read(object, content); }, done);
    store.catalog().for_each_object(file.id, [&](const Object& object) {
        if (object.number >= store.geometry().objects_in(file)) {
            return false;
        }
        pipeline.add(object, store.geometry().length_of(file, object.number));
        return true;
    });
    pipeline.drain();
}

/// `first`, and then any other target that is offline: all are worth mounting before a retry.
std::string with_offline_targets(const Store& store, const std::string& first) {
    Problems problems = store.offline_targets();
    std::erase(problems, first);
    problems.insert(problems.begin(), first);
    return joined(problems);
}

std::string unaccounted(const Store& store) {
    return with_offline_targets(store, "the catalog does not account for all of its objects");
}

bool has_manifest(const Store& store, const StoredFile& file) {
    return std::ranges::any_of(store.targets(), [&](const Target& target) {
        try {
            return target.read_manifest(file.id) == file;
        } catch (const Error&) {
            return false;
        }
    });
}

void verify_file(Store& store, const StoredFile& file, const Progress& progress, Verdict& verdict) {
    std::map<TargetNumber, Damage> by_target;
    read_objects(store, file,
                 [&](const Object& object, std::span<char> content, const std::string& failure) {
                     if (!failure.empty()) {
                         const Damage first{file.name, 0, failure};
                         ++by_target.try_emplace(object.target, first).first->second.objects;
                     }
                     verdict.bytes += Bytes{content.size()};
                     if (progress) {
                         progress(verdict.bytes);
                     }
                 });
    for (const auto& [target, damage] : by_target) {
        verdict.damage.push_back(damage);
    }
    if (const std::uint64_t wrong = miscounted(store, file); wrong > 0) {
        verdict.damage.push_back({file.name, wrong, unaccounted(store)});
    }
    // A file that was removed meanwhile has rightly lost its manifests.
    if (!has_manifest(store, file) && store.catalog().state_of(file.id) == FileState::stored) {
        verdict.damage.push_back(
            {file.name, 0, "no target has its manifest, so a rebuild would lose it"});
    }
    ++verdict.files;
}

}  // namespace

void get(Store& store, const HeldFile& held, int output, const Progress& progress) {
    const FileDescriptor busy = store.locks().share(transfer_guard);
    const auto cannot_get = [&](const std::string& why, const std::string& fix) {
        return Error(fmt::format("cannot get '{}': {}", held.file.name, why), fix);
    };
    if (miscounted(store, held.file) > 0) {
        throw cannot_get(unaccounted(store), "run `wfqctl spread rebuild` with all the targets");
    }
    Bytes written;
    read_objects(store, held.file,
                 [&](const Object&, std::span<char> content, const std::string& failure) {
                     if (!failure.empty()) {
                         throw cannot_get(with_offline_targets(store, failure), no_redundancy);
                     }
                     write_all(output, {content.data(), content.size()});
                     written += Bytes{content.size()};
                     if (progress) {
                         progress(written);
                     }
                 });
}

Verdict verify(Store& store, const std::vector<std::string>& names, const Progress& progress) {
    store.catalog().check_integrity();
    Verdict verdict;
    for (const std::string& name : names) {
        verify_file(store, store.hold(name).file, progress, verdict);
    }
    if (names.empty()) {
        for (const Listed& listed : store.catalog().list()) {
            if (const auto held = store.hold_if_present(listed.file.name)) {
                verify_file(store, held->file, progress, verdict);
            }
        }
    }
    return verdict;
}

}  // namespace wfq::spread
