// SPDX-License-Identifier: MIT
#include "libwfq/agios/config.hpp"

#include "system/error.hpp"

#include <fcntl.h>
#include <libconfig.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <system_error>

namespace wfq::agios {
namespace {

constexpr std::size_t largest_file = 1U << 20U;
constexpr std::ptrdiff_t most_brackets = 256;

struct Algorithm {
    std::string_view name;
    const char* policy;
    bool aggregate;
};

constexpr std::array<Algorithm, 6> algorithms{{{"WFQ", "wfq", false},
                                               {"TO", "fifo", false},
                                               {"TO-agg", "fifo", true},
                                               {"NOOP", "noop", false},
                                               {"SJF", "sjf", true},
                                               {"MLF", "mlf", true}}};

Algorithm algorithm_named(const std::string& name) {
    std::string known;
    for (const Algorithm& algorithm : algorithms) {
        if (algorithm.name == name) {
            return algorithm;
        }
        known += known.empty() ? "" : ", ";
        known += algorithm.name;
    }
    throw Error("libwfq does not have the algorithm " + name,
                "set default_algorithm to one of " + known);
}

class Document {
public:
    Document() { config_init(&config_); }
    Document(const Document&) = delete;
    Document& operator=(const Document&) = delete;
    ~Document() { config_destroy(&config_); }

    void parse(const std::string& text) {
        if (config_read_string(&config_, text.c_str()) != CONFIG_TRUE) {
            throw Error("line " + std::to_string(config_error_line(&config_)) + ": " +
                            config_error_text(&config_),
                        "write it in libconfig's syntax");
        }
    }

    [[nodiscard]] const config_setting_t* option(const std::string& name) const {
        return config_lookup(&config_, ("library_options." + name).c_str());
    }

    [[nodiscard]] std::string text(const std::string& name) const {
        const config_setting_t* const setting = option(name);
        const char* const value = setting != nullptr ? config_setting_get_string(setting) : nullptr;
        if (value == nullptr || *value == 0) {
            throw Error("library_options has no text for " + name,
                        "add " + name + " = \"...\"; to that group");
        }
        return value;
    }

private:
    config_t config_{};
};

/// libconfig sets no limits of its own, and ends the program if it includes a directory.
void check_limits(const std::string& text) {
    const auto opens = [](char letter) { return letter == '{' || letter == '(' || letter == '['; };
    if (std::count_if(text.begin(), text.end(), opens) > most_brackets) {
        throw Error("it opens more than " + std::to_string(most_brackets) + " brackets",
                    "keep only the group library_options");
    }
    if (text.find("@include") != std::string::npos) {
        throw Error("@include is not supported", "paste the included text in");
    }
}

}  // namespace

std::string read_text(const std::string& path) {
    // Non-blocking, so that a FIFO cannot hang the caller.
    const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    std::string text(largest_file + 1, 0);
    std::size_t size = 0;
    ssize_t got = -1;
    while (file >= 0 && (got = read(file, text.data() + size, text.size() - size)) > 0) {
        size += static_cast<std::size_t>(got);
    }
    const int cause = errno;
    if (file >= 0) {
        close(file);
    }
    if (got < 0) {
        throw Error(std::generic_category().message(cause), "give the path of a readable file");
    }
    if (size > largest_file) {
        throw Error("it is larger than 1 MiB", "check the path");
    }
    text.resize(size);
    if (text.find('\0') != std::string::npos) {
        throw Error("it is not plain text", "save it as UTF-8");
    }
    constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";
    return text.starts_with(byte_order_mark) ? text.substr(byte_order_mark.size()) : text;
}

Config default_config() {
    return {{.policy = "sjf", .max_in_flight = 16, .aggregate = true}, {}};
}

Config parse_config(const std::string& text) {
    check_limits(text);
    Document document;
    document.parse(text);
    const Algorithm algorithm = algorithm_named(document.text("default_algorithm"));
    Config config = default_config();
    config.settings.policy = algorithm.policy;
    config.settings.aggregate = algorithm.aggregate;
    if (algorithm.name == "WFQ") {
        config.weights_file = document.text("wfq_conf");
    }
    if (const config_setting_t* const setting = document.option("max_in_flight")) {
        const int limit = config_setting_get_int(setting);
        if (config_setting_type(setting) != CONFIG_TYPE_INT || limit < 0) {
            throw Error("max_in_flight is not a count", "give a whole number, or 0 for no limit");
        }
        config.settings.max_in_flight = limit == 0 ? WFQ_UNLIMITED : limit;
    }
    return config;
}

std::vector<sched::Weight> parse_weights(std::string_view text, std::size_t count) {
    constexpr std::string_view blanks = " \t\r\n\v\f";
    std::vector<sched::Weight> weights;
    // As in AGIOS, a file may list more queues than the program uses.
    while (weights.size() < count) {
        text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
        if (text.empty()) {
            throw Error("it has " + std::to_string(weights.size()) + " weights for " +
                            std::to_string(count) + " queues",
                        "give one for each queue");
        }
        const std::string_view word = text.substr(0, text.find_first_of(blanks));
        std::uint64_t bytes = 0;
        if (std::from_chars(word.begin(), word.end(), bytes).ptr != word.end() || bytes == 0 ||
            bytes > WFQ_MAX_BYTES) {
            throw Error("weight " + std::to_string(weights.size() + 1) + " is '" +
                            std::string(word.substr(0, 32)) + "'",
                        "give whole numbers of bytes, from 1 to 2^40, with white space between");
        }
        weights.push_back({bytes});
        text.remove_prefix(word.size());
    }
    return weights;
}

}  // namespace wfq::agios
