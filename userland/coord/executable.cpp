// SPDX-License-Identifier: MIT
#include "coord/executable.hpp"

#include "system/file.hpp"
#include "system/text.hpp"

#include <fcntl.h>
#include <link.h>
#include <unistd.h>

#include <cstring>

namespace wfq::coord {
namespace {

std::filesystem::path find_in_path(const std::string& program) {
    const char* const folders = std::getenv("PATH");
    if (program.find('/') == std::string::npos && folders != nullptr) {
        for (const std::string_view folder : split(folders, ":")) {
            std::filesystem::path candidate = std::filesystem::path(folder) / program;
            if (access(candidate.c_str(), X_OK) == 0) {
                return candidate;
            }
        }
    }
    return program;
}

}  // namespace

bool is_static_program(const std::string& program) {
    const FileDescriptor file(
        open(find_in_path(program).c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
    const auto load = [&](auto& record, std::uint64_t offset) {
        return pread(file.get(), &record, sizeof record, static_cast<off_t>(offset)) ==
               static_cast<ssize_t>(sizeof record);
    };
    ElfW(Ehdr) header{};
    ElfW(Phdr) segment{};
    if (!load(header, 0) || std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0 ||
        header.e_phentsize != sizeof segment) {
        return false;
    }
    for (std::size_t index = 0; index < header.e_phnum; ++index) {
        if (!load(segment, header.e_phoff + index * sizeof segment) ||
            segment.p_type == PT_INTERP) {
            return false;
        }
    }
    return true;
}

}  // namespace wfq::coord
