// SPDX-License-Identifier: MIT
// CLI11 has no switch for its special words. So they get a suffix while it sorts words into
// options, and each option takes the suffix off again before it checks or stores its values.
#include "cli/literal_words.hpp"

#include <algorithm>

namespace wfq::cli {
namespace {

/// No word of a command line can hold this character.
constexpr char disguise = '\0';

void disguise_special_words(std::vector<std::string>& words) {
    for (std::string& word : words) {
        if (word.ends_with(']') || word == "++") {
            word += disguise;
        }
    }
}

std::string undisguised(std::string word) {
    if (word.ends_with(disguise)) {
        word.pop_back();
    }
    return word;
}

/// --help shows the default of a list of numbers as [1,2,3], so that form must be accepted too.
std::string unbracketed(std::string number) {
    number = undisguised(std::move(number));
    std::erase_if(number, [](char letter) { return letter == '[' || letter == ']'; });
    return number;
}

bool is_list_of_numbers(const CLI::Option& option) {
    const std::string type = option.get_type_name();
    return option.get_delimiter() == ',' &&
           (type.starts_with("INT") || type.starts_with("UINT") || type.starts_with("FLOAT"));
}

/// `unparsed` is the list that CLI11 takes words from. CLI11 counts an option group as a command.
void keep_words_literal(CLI::App& command, std::vector<std::string>& unparsed) {
    for (CLI::Option* option : command.get_options()) {
        option->transform(is_list_of_numbers(*option) ? unbracketed : undisguised);
    }
    bool has_commands = false;
    for (CLI::App* child : command.get_subcommands({})) {
        has_commands = has_commands || !child->get_name().empty();
        keep_words_literal(*child, unparsed);
    }
    if (command.get_prefix_command()) {
        // The words that it leaves over for another program pass through no option, so they cannot
        // be disguised. CLI11 leaves brackets alone in an option that takes one word at a time.
        for (CLI::Option* option : command.get_options()) {
            option->allow_extra_args(false);
        }
    } else if (!has_commands && !command.get_name().empty()) {
        command.preparse_callback([&unparsed](std::size_t) { disguise_special_words(unparsed); });
    }
}

}  // namespace

void parse_literally(CLI::App& app, std::vector<std::string> words) {
    std::ranges::reverse(words);
    keep_words_literal(app, words);
    app.parse(words);
}

}  // namespace wfq::cli
