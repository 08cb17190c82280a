// SPDX-License-Identifier: MIT
#pragma once

#include "spread/create.hpp"
#include "spread/get.hpp"
#include "spread/membership.hpp"
#include "spread/put.hpp"
#include "spread/settle.hpp"
#include "spread/sweep.hpp"
#include "spread/verify.hpp"

#include <gmock/gmock.h>
#include <sqlite3.h>

#include <sys/mman.h>
#include <unistd.h>

#include <map>
#include <random>

namespace wfq::spread {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// The content of each file, by its path within a folder.
using Files = std::map<std::string, std::string>;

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
        const FileDescriptor source = memory_file(content);
        Input input;
        input.add_stream(name, source.get());
        return put(store, input, options);
    }

    PutResult store_path(const std::string& name, const fs::path& source,
                         const PutOptions& options = {placement::Policy::rr}) {
        Store store(path);
        Input input;
        input.add_path(name, source);
        return put(store, input, options);
    }

    /// Makes a folder of that name in `root`, afresh.
    fs::path folder_of(const Files& files, const std::string& name = "source") {
        fs::remove_all(root / name);
        for (const auto& [file, content] : files) {
            make_folder((root / name / file).parent_path());
            replace_file(root / name / file, content);
        }
        return root / name;
    }

    static Files files_in(const fs::path& folder) {
        Files files;
        for (const auto& entry : fs::recursive_directory_iterator(folder)) {
            if (entry.is_regular_file()) {
                files[entry.path().lexically_relative(folder)] = read_file(entry, 1U << 30U);
            }
        }
        return files;
    }

    void fetch_to(const std::vector<std::string>& names, const fs::path& destination) {
        const Store store(path);
        get(store, store.hold(names), destination);
    }

    Files fetch_folder(const std::string& name) {
        fs::remove_all(root / "fetched");
        fetch_to({name}, root / "fetched");
        return files_in(root / "fetched");
    }

    [[nodiscard]] std::vector<std::string> names() const {
        std::vector<std::string> found;
        for (const Listed& listed : Store(path).list()) {
            found.push_back(listed.stored.entry.name);
        }
        return found;
    }

    Problems remove_names(const std::vector<std::string>& unwanted, bool recursive = false) {
        Store store(path);
        return remove(store, unwanted, recursive);
    }

    Moved settle_all() {
        Store store(path);
        return settle(store);
    }

    void tamper(const std::string& sql) const {
        sqlite3* database = nullptr;
        sqlite3_open(Catalog::file_in(path).c_str(), &database);
        EXPECT_EQ(sqlite3_exec(database, sql.c_str(), nullptr, nullptr, nullptr), SQLITE_OK);
        sqlite3_close(database);
    }

    static const Stored& first_of(const Held& held) { return held.selections.at(0).entries.at(0); }

    std::string fetch(const std::string& name) {
        Store store(path);
        const FileDescriptor output = memory_file();
        get_stream(store, first_of(store.hold({name})), output.get());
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
        for (int target = 0; target < std::ssize(targets); ++target) {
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
