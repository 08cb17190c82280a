// SPDX-License-Identifier: MIT
// The programs whose users wait for the disk. Each does one operation at a time.
#pragma once

#include "bench/load/logbook.hpp"

namespace wfq::bench {

/// `install` and `run` are called in a task of their own, whose working folder holds the data.
struct Program {
    std::string_view name;
    std::string_view folder;  ///< Programs that share one are installed once.
    /// Why it cannot be run on the file system of `place`, if so.
    std::optional<std::string> (*obstacle)(const std::filesystem::path& place);
    void (*install)(Bytes file_size);
    void (*run)(Logbook& logbook);
};

std::span<const Program> known_programs();

/// What all of them take together, beyond a quarter of the file size.
inline constexpr Bytes programs_space{std::uint64_t{512} << 20U};

}  // namespace wfq::bench
