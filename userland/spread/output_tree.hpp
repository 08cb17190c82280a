// SPDX-License-Identifier: MIT
#pragma once

#include "spread/layout.hpp"
#include "system/file.hpp"

#include <map>

namespace wfq::spread {

/// Where a get writes several entries. Each path's first part is built under a hidden name in the
/// parent folder, and all get their real names only on commit().
class OutputTree {
public:
    /// The entries' names are their paths within `parent`. It refuses, before anything is written,
    /// a path that would leave the parent or meet another, and to replace a folder with contents.
    OutputTree(std::filesystem::path parent, std::vector<Entry> entries);
    OutputTree(const OutputTree&) = delete;
    OutputTree& operator=(const OutputTree&) = delete;
    ~OutputTree() { discard(); }

    /// One entry must get its last bytes before another gets its first.
    void write(std::size_t entry, std::string_view bytes, bool is_last);
    void commit();

private:
    void plan();
    void refuse_obstacle(const std::string& top) const;
    [[nodiscard]] std::filesystem::path draft_of(const std::string& path) const;
    void make_folders() const;
    void create_file(const Entry& entry);
    void close_file(const Entry& entry);
    void make_links() const;
    void finish_folders() const;
    void rename_all() const;
    void discard() const noexcept;

    std::filesystem::path parent_;
    std::vector<Entry> entries_;
    /// Every folder, with its attributes if it is an entry. A folder comes before what is in it.
    std::map<std::string, std::optional<Attributes>> folders_;
    /// The hidden name of each first part.
    std::map<std::string, std::filesystem::path> drafts_;
    std::map<std::size_t, std::string> link_texts_;
    FileDescriptor parent_fd_;
    FileDescriptor file_;
};

}  // namespace wfq::spread
