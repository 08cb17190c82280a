// SPDX-License-Identifier: MIT
#include "bench/load/commands.hpp"

#include "bench/load/memory_file.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdlib>

namespace wfq::bench {

std::optional<std::filesystem::path> find_command(const std::string& name) {
    const char* folders = std::getenv("PATH");
    for (const auto folder : split(folders == nullptr ? "/usr/bin:/bin" : folders, ":")) {
        const auto path = std::filesystem::absolute(folder) / name;
        if (access(path.c_str(), X_OK) == 0 && std::filesystem::is_regular_file(path)) {
            return path;
        }
    }
    return std::nullopt;
}

std::string run_command(const std::vector<std::string>& command) {
    const auto input = memory_file();
    const auto output = memory_file();
    const auto errors = memory_file();
    Process process(command, {std::nullopt, input.get(), output.get(), errors.get(), true});
    if (const int status = process.wait(); status != 0) {
        throw Error(fmt::format("{} ended with status {}: {}", command.front(), status,
                                complaint_in(errors)));
    }
    return written_to(output);
}

}  // namespace wfq::bench
