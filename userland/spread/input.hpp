// SPDX-License-Identifier: MIT
#pragma once

#include "spread/layout.hpp"
#include "system/file.hpp"

#include <set>
#include <span>

namespace wfq::spread {

/// What a put stores, read as one stream of bytes. Only one file is open at a time.
class Input {
public:
    /// Adds all that can be read from `fd`, which stays the caller's, without a mode or times.
    void add_stream(const std::string& name, int fd);
    /// Adds a file, a pipe, a device, or a folder with all that is in it. A link is followed only
    /// if it is `path` itself.
    void add_path(const std::string& name, const std::filesystem::path& path);

    /// It is not known if there is a pipe or a device.
    [[nodiscard]] std::optional<Bytes> expected_size() const { return expected_; }
    /// In the order of the stream. An entry's offset and size are known once it has been read.
    [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }

    /// Fills `room` unless the stream ends first, and returns how much there was.
    std::size_t read(std::span<char> room);
    /// Tries for bytes that were read before. They may have changed since.
    [[nodiscard]] bool read_again(Bytes offset, std::span<char> room) const;

private:
    /// Where an entry's bytes come from.
    struct Source {
        std::filesystem::path path{};
        int open_flags = 0;
        /// A stream's descriptor, and where it stood at first; that is negative for a pipe.
        int fd = -1;
        off_t start = 0;
        std::string link_text{};
    };

    void add(Entry entry, Source source, std::optional<Bytes> size);
    void add_found(const std::string& name, const std::filesystem::path& path, bool is_given);
    void begin_entry();
    [[nodiscard]] bool read_again_from(std::size_t index, std::uint64_t skipped,
                                       std::span<char> room) const;

    /// These two go in step.
    std::vector<Entry> entries_;
    std::vector<Source> sources_;
    std::set<std::string> names_;
    std::size_t manifest_bytes_ = 0;
    std::optional<Bytes> expected_ = Bytes{};

    std::size_t current_ = 0;
    bool has_begun_ = false;
    FileDescriptor opened_;
    Bytes position_;
};

}  // namespace wfq::spread
