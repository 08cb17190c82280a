// SPDX-License-Identifier: MIT
#pragma once

#include "spread/create.hpp"
#include "spread/get.hpp"
#include "spread/put.hpp"

#include <gmock/gmock.h>

#include <sys/mman.h>
#include <unistd.h>

#include <random>

namespace wfq::spread {

namespace fs = std::filesystem;
using testing::HasSubstr;

/// What `work` throws, or nothing.
template <typename Work>
std::string error_of(const Work& work) {
    try {
        work();
    } catch (const Error& error) {
        return error.what();
    }
    return {};
}

/// A store of four targets with the smallest objects, in a temporary folder.
class SpreadStore : public testing::Test {
protected:
    static constexpr std::size_t object_bytes = min_object_size.count;

    SpreadStore() {
        // In memory where possible: the tests sync thousands of times.
        std::string pattern = access("/dev/shm", W_OK) == 0 ? "/dev/shm/" : testing::TempDir();
        pattern += "wfq-spread-XXXXXX";
        root = mkdtemp(pattern.data());
        path = root / "store";
        targets = {root / "a", root / "b", root / "c", root / "d"};
        init(path, targets, min_object_size);
    }
    ~SpreadStore() override { fs::remove_all(root); }

    std::string noise(std::size_t length) {
        std::string bytes(length, '\0');
        std::generate(bytes.begin(), bytes.end(), std::ref(random));
        return bytes;
    }

    static FileDescriptor memory_file(const std::string& content = {}) {
        FileDescriptor file{memfd_create("test", 0)};
        write_all(file.get(), content);
        lseek(file.get(), 0, SEEK_SET);
        return file;
    }

    static std::string content_of(const FileDescriptor& file) {
        lseek(file.get(), 0, SEEK_SET);
        return read_all(file.get(), "test", 1U << 30U);
    }

    /// rr by default, so that a test knows where objects lie.
    PutResult store_bytes(const std::string& name, const std::string& content,
                          const PutOptions& options = {placement::Policy::rr}) {
        Store store(path);
        return put(store, name, memory_file(content).get(), options);
    }

    std::string fetch(const std::string& name) {
        Store store(path);
        const FileDescriptor output = memory_file();
        get(store, store.hold(name), output.get());
        return content_of(output);
    }

    Verdict verify_all() {
        Store store(path);
        return verify(store, {});
    }

    void unmount(int target) { fs::rename(Target::root_in(targets[target]), away(target)); }
    void mount(int target) { fs::rename(away(target), Target::root_in(targets[target])); }
    [[nodiscard]] fs::path away(int target) const { return root / std::to_string(target); }

    [[nodiscard]] Paths files_on(int target, const char* part = "objects") const {
        Paths found;
        for (const auto& entry :
             fs::recursive_directory_iterator(Target::root_in(targets[target]) / part)) {
            if (entry.is_regular_file()) {
                found.push_back(entry.path());
            }
        }
        std::sort(found.begin(), found.end());
        return found;
    }

    [[nodiscard]] std::size_t files_on_targets() const {
        std::size_t count = 0;
        for (int target = 0; target < 4; ++target) {
            count += files_on(target).size() + files_on(target, "files").size();
        }
        return count;
    }

    fs::path root;
    fs::path path;
    Paths targets;
    std::mt19937 random{1};
};

}  // namespace wfq::spread
