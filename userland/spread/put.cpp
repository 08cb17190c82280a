// SPDX-License-Identifier: MIT
#include "spread/put.hpp"

#include "spread/striper.hpp"

#include <fmt/core.h>

#include <unistd.h>

namespace wfq::spread {
namespace {

/// A put, from its row in the catalog to its commit. Until then the file is garbage to everyone
/// as soon as `writing_` is let go, which is all that a failure or a kill needs to do.
class Upload {
public:
    Upload(Store& store, const std::string& name, int source)
        : store_(store),
          catalog_(store.catalog()),
          source_(source),
          source_start_(lseek(source, 0, SEEK_CUR)),
          file_{.name = name} {
        catalog_.transact([&] {
            file_.id = catalog_.next_stamp();
            writing_ = store.locks().share(file_.id);
            catalog_.set(file_, FileState::writing);
        });
    }

    PutResult run(const PutOptions& options) {
        Striper striper(store_, file_.id, options);
        stream(striper);
        while (const auto suspect = striper.take_suspect()) {
            evacuate(store_.targets()[*suspect], striper);
        }
        PutResult result = tally();
        result.avoided = striper.avoided();
        commit();
        result.stored.file = file_;
        return result;
    }

private:
    void stream(Striper& striper) {
        for (std::uint64_t number = 0;; ++number) {
            const std::span<char> room = striper.buffer();
            const std::size_t length = read_up_to(source_, room, "the input");
            if (length > 0) {
                striper.write(number, length);
                file_.size += Bytes{length};
            }
            if (length < room.size()) {
                striper.drain();
                return;
            }
        }
    }

    /// A target that has begun to fail cannot be trusted with what it accepted earlier.
    void evacuate(const Target& target, Striper& striper) {
        catalog_.for_each_object(file_.id, [&](const Object& object) {
            if (object.target == target.number()) {
                const std::size_t length = store_.geometry().length_of(file_, object.number);
                recover(target, object, striper.buffer().first(length));
                striper.write(object.number, length);
            }
            return true;
        });
        striper.drain();
    }

    void recover(const Target& target, const Object& object, std::span<char> content) const {
        const off_t offset = source_start_ + object.number * store_.geometry().object_size.count;
        if (source_start_ >= 0 && lseek(source_, offset, SEEK_SET) == offset &&
            read_up_to(source_, content, "the input") == content.size() &&
            checksum_of(file_.id, object.number, {content.data(), content.size()}) ==
                object.checksum) {
            return;
        }
        try {
            target.read(object, content);
        } catch (const Error& error) {
            throw Error(fmt::format("{} failed and lost data that cannot be read again from the "
                                    "input: {}",
                                    target.label(), error.what()),
                        "put the file again; nothing was stored");
        }
    }

    [[nodiscard]] PutResult tally() const {
        PutResult result;
        result.objects_on_target.resize(store_.targets().size());
        catalog_.for_each_object(file_.id, [&](const Object& object) {
            const bool at_home = object.target == store_.geometry().home(file_.id, object.number);
            ++result.objects_on_target[object.target];
            ++result.stored.objects;
            result.stored.redirected += at_home ? 0 : 1;
            return true;
        });
        return result;
    }

    /// Objects, then manifests, then the catalog: whatever names the file finds all of it.
    void commit() {
        const FileDescriptor lock = store_.locks().own(commit_guard);
        file_.committed = catalog_.next_stamp();
        const Problems refused =
            store_.on_each_target([&](const Target& target) { target.write_manifest(file_); });
        if (refused.size() == store_.targets().size()) {
            throw Error("no target can take the file: " + joined(refused),
                        "mount a target or free some space; nothing was stored");
        }
        catalog_.transact([&] {
            if (const auto replaced = catalog_.find(file_.name)) {
                catalog_.set_state(replaced->id, FileState::removed);
            }
            catalog_.set(file_, FileState::stored);
        });
    }

    Store& store_;
    Catalog& catalog_;
    int source_;
    /// Negative for a pipe.
    off_t source_start_;
    StoredFile file_;
    FileDescriptor writing_;
};

/// A put has succeeded or failed by now, whatever this does; the next sweep tries again.
void sweep_quietly(Store& store) {
    try {
        store.sweep();
    } catch (const std::exception&) {
        return;
    }
}

}  // namespace

PutResult put(Store& store, const std::string& name, int source, const PutOptions& options) {
    if (name.empty() || name.size() > max_name_bytes) {
        throw Error(fmt::format("a name has 1 to {} bytes, not {}", max_name_bytes, name.size()));
    }
    const FileDescriptor busy = store.locks().share(transfer_guard);
    store.sweep();
    try {
        PutResult result = Upload(store, name, source).run(options);
        sweep_quietly(store);
        return result;
    } catch (const std::exception&) {
        sweep_quietly(store);
        throw;
    }
}

}  // namespace wfq::spread
