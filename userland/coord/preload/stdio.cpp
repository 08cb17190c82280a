// SPDX-License-Identifier: MIT
// glibc's streams do not call the read() and write() that a preloaded library can replace. They
// fill and empty their buffers through a table of functions, so two of its entries are replaced.
// That covers fread, printf, getline and all the rest, and leaves the buffering as it was.
#include "coord/preload/stdio.hpp"

#include "coord/preload/transfer.hpp"

#include <dlfcn.h>
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdio>

namespace wfq::coord::preload {
namespace {

using Move = ssize_t (*)(FILE*, char*, ssize_t);

/// The table's length is part of glibc's binary interface.
constexpr std::size_t table_entries = 21;

template <Direction Way>
constinit Move original = nullptr;

template <Direction Way>
ssize_t move_in_turn(FILE* stream, char* data, ssize_t length) {
    return transfer(stream->_fileno, Way, current_offset, static_cast<std::size_t>(length),
                    [&](std::size_t done, std::size_t size) {
                        return original<Way>(stream, data + done, static_cast<ssize_t>(size));
                    });
}

std::uintptr_t page_size() {
    return static_cast<std::uintptr_t>(getpagesize());
}

/// Whether the loader made this page read-only once it had relocated its library.
bool is_sealed(std::uintptr_t page) {
    const auto holds_page = [](dl_phdr_info* object, std::size_t, void* wanted) -> int {
        const std::uintptr_t end_of_page = *static_cast<std::uintptr_t*>(wanted) + page_size();
        return std::any_of(object->dlpi_phdr, object->dlpi_phdr + object->dlpi_phnum,
                           [&](const ElfW(Phdr) & segment) {
                               const std::uintptr_t start = object->dlpi_addr + segment.p_vaddr;
                               return segment.p_type == PT_GNU_RELRO && start < end_of_page &&
                                      end_of_page <= start + segment.p_memsz;
                           });
    };
    return dl_iterate_phdr(holds_page, &page) != 0;
}

void replace_entry(Move& entry, Move replacement) {
    const std::uintptr_t page = reinterpret_cast<std::uintptr_t>(&entry) & ~(page_size() - 1);
    const bool was_sealed = is_sealed(page);
    if (mprotect(reinterpret_cast<void*>(page), page_size(), PROT_READ | PROT_WRITE) == 0) {
        entry = replacement;
        if (was_sealed) {
            mprotect(reinterpret_cast<void*>(page), page_size(), PROT_READ);
        }
    }
}

/// The entry is found by what it holds, so its place in the table does not matter.
template <Direction Way>
void cover(const char* function) {
    original<Way> = reinterpret_cast<Move>(dlsym(RTLD_NEXT, function));
    for (const char* name : {"_IO_file_jumps", "_IO_wfile_jumps"}) {
        Move* const table = static_cast<Move*>(dlsym(RTLD_NEXT, name));
        if (table == nullptr || original<Way> == nullptr) {
            continue;
        }
        Move* const entry = std::find(table, table + table_entries, original<Way>);
        if (entry != table + table_entries) {
            replace_entry(*entry, move_in_turn<Way>);
        }
    }
}

}  // namespace

void cover_stdio() {
    cover<Direction::read>("_IO_file_read");
    cover<Direction::write>("_IO_file_write");
}

}  // namespace wfq::coord::preload
