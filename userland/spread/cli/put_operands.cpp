// SPDX-License-Identifier: MIT
#include "spread/cli/put_operands.hpp"

#include "spread/folder.hpp"
#include "spread/names.hpp"

#include <fmt/core.h>

namespace wfq::cli::spread_commands {
namespace {

/// Whether the second of two words is something that could be put as well as the first.
bool is_another_input(const std::string& first, const std::string& second) {
    std::error_code absent;
    const auto kind = std::filesystem::status(first, absent);
    return first != "-" && (is_regular_file(kind) || is_directory(kind)) &&
           exists(std::filesystem::symlink_status(second, absent)) &&
           !std::filesystem::equivalent(first, second, absent);
}

bool is_bare(const std::string& word) {
    return spread::without_final_slashes(word).find('/') == std::string::npos;
}

std::string own_name(const std::string& path) {
    if (path == "-") {
        throw Error("standard input has no name to store it under", "add a NAME after the -");
    }
    const std::string name = spread::last_part(path);
    return name == "." || name == ".." ? spread::resolved(path).filename().string() : name;
}

}  // namespace

PutOperands read_put_operands(std::vector<std::string> words, std::optional<std::string> as,
                              const std::optional<std::string>& into) {
    PutOperands read;
    if (words.size() == 2 && !as && !into) {
        const bool could_be_two = is_another_input(words[0], words[1]);
        // No pattern of the shell matches both a bare word and one with a folder in it.
        const bool is_name = !could_be_two || (!is_bare(words[0]) && is_bare(words[1]));
        if (could_be_two && is_bare(words[1])) {
            read.note = is_name ? fmt::format(
                                      "'{0}' is taken as the name; to store that file "
                                      "too, write ./{0}",
                                      words[1])
                                : fmt::format(
                                      "'{0}' exists, so it is stored too; to use it as the "
                                      "name, write --as {0}",
                                      words[1]);
        }
        if (is_name) {
            as = words.back();
            words.pop_back();
        }
    }
    if (as && words.size() > 1) {
        throw Error("--as names one input, and there are several", "use --into for a folder");
    }
    const std::string folder = into ? spread::without_final_slashes(*into) : "";
    if (into && folder.empty()) {
        throw Error("--into needs the name of a folder");
    }
    for (const std::string& word : words) {
        const std::string name = as ? *as : own_name(word);
        read.inputs.push_back(
            {word, into && !name.empty() ? fmt::format("{}/{}", folder, name) : name});
    }
    return read;
}

}  // namespace wfq::cli::spread_commands
