// SPDX-License-Identifier: MIT
#include "spread/get.hpp"

#include "spread/names.hpp"
#include "spread/output_file.hpp"
#include "spread/output_tree.hpp"
#include "spread/reader.hpp"
#include "spread/targets.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace wfq::spread {
namespace {

Error cannot_get(const Store& store, const std::string& name, const Piece& piece) {
    // Every target that is offline is worth mounting before another try.
    const Targets targets(store.catalog());
    Problems problems = targets.offline(targets.members());
    std::erase(problems, piece.failure);
    problems.insert(problems.begin(), piece.failure);
    return Error(fmt::format("cannot get '{}': {}", name, joined(problems)),
                 piece.target ? "mount or repair the target; a store has no redundancy, so what a "
                                "target has lost must be put again"
                              : "run `wfq-spread rebuild` with all the targets");
}

void read_sound(const Store& store, const std::vector<Stored>& entries, const Progress& progress,
                const std::function<void(const Piece&)>& write) {
    const FileDescriptor busy = store.locks().share(transfer_guard);
    Bytes written;
    read_entries(store.catalog(), entries, [&](const Piece& piece) {
        if (!piece.failure.empty()) {
            throw cannot_get(store, entries[piece.entry].entry.name, piece);
        }
        write(piece);
        written += Bytes{piece.bytes.size()};
        if (progress) {
            progress(written);
        }
    });
}

bool is_one_file(const Held& held) {
    return held.selections.size() == 1 && held.selections[0].is_file();
}

std::string name_in_folder(const Selection& selection) {
    std::string name = last_part(selection.root);
    if (!is_plain_path(name)) {
        throw Error(fmt::format("'{}' cannot be the name of a file", selection.root),
                    "get it by itself, to a path of your choice");
    }
    return name;
}

void get_tree(const Store& store, const Held& held, const std::filesystem::path& destination,
              const Progress& progress) {
    const bool is_there = std::filesystem::is_directory(destination);
    const std::filesystem::path itself = std::filesystem::absolute(
        is_there ? destination.string() : without_final_slashes(destination.native()));
    std::vector<Stored> entries;
    std::vector<Entry> paths;
    for (const Selection& selection : held.selections) {
        std::string top = itself.filename();
        if (is_there) {
            top = name_in_folder(selection);
        } else if (held.selections.size() > 1) {
            top += '/' + name_in_folder(selection);
        }
        for (const Stored& stored : selection.entries) {
            entries.push_back(stored);
            paths.push_back(stored.entry);
            paths.back().name.replace(0, selection.root.size(), top);
        }
    }
    OutputTree output(is_there ? itself : itself.parent_path(), std::move(paths));
    read_sound(store, entries, progress,
               [&](const Piece& piece) { output.write(piece.entry, piece.bytes, piece.is_last); });
    output.commit();
}

}  // namespace

void narrow(Held& held, const Range& range) {
    if (!is_one_file(held)) {
        throw Error("a range is part of one file", "name one file, and not a folder or a link");
    }
    Entry& entry = held.selections[0].entries[0].entry;
    if (range.offset > entry.size) {
        throw Error(fmt::format("offset {} is past the end of '{}', which has {} bytes",
                                range.offset.count, entry.name, entry.size.count));
    }
    entry.offset += range.offset;
    entry.size = std::min(entry.size - range.offset, range.length.value_or(entry.size));
    if (entry.attributes) {
        // A part is as private as the whole, but it is a new file.
        const Duration now = std::chrono::system_clock::now().time_since_epoch();
        entry.attributes->accessed = entry.attributes->modified = now.count();
    }
}

Bytes size_of(const Held& held) {
    Bytes total;
    for (const Selection& selection : held.selections) {
        for (const Stored& stored : selection.entries) {
            total += stored.entry.size;
        }
    }
    return total;
}

void get_stream(const Store& store, const Stored& file, int output, const Progress& progress) {
    read_sound(store, {file}, progress,
               [&](const Piece& piece) { write_all(output, piece.bytes); });
}

void get(const Store& store, const Held& held, const std::filesystem::path& destination,
         const Progress& progress) {
    if (destination.empty()) {
        throw Error("the destination is empty", "give a path, or - for standard output");
    }
    const bool is_stream = is_standard_output(destination);
    if (!is_one_file(held)) {
        if (is_stream) {
            throw Error("only one file can be written to standard output",
                        "give a folder to get them into");
        }
        get_tree(store, held, destination, progress);
        return;
    }
    const Selection& selection = held.selections[0];
    const bool into_folder = !is_stream && std::filesystem::is_directory(destination);
    if (!into_folder && !destination.has_filename()) {
        throw Error(fmt::format("there is no folder '{}'", destination.string()), "make it first");
    }
    OutputFile output(into_folder ? destination / name_in_folder(selection) : destination,
                      selection.entries[0].entry.attributes);
    get_stream(store, selection.entries[0], output.fd(), progress);
    output.commit();
}

}  // namespace wfq::spread
