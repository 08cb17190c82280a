// SPDX-License-Identifier: MIT
#pragma once

#include "spread/mover.hpp"

#include <CLI/CLI.hpp>
#include <nlohmann/json_fwd.hpp>

namespace wfq::cli::spread_commands {

using Json = nlohmann::ordered_json;

void print(std::string_view text);
void print_json(const Json& value);
void warn(const char* lead, const spread::Problems& problems);
/// Nanoseconds since 1970, as RFC 3339 in UTC.
std::string time_to_string(std::int64_t time);
Json to_json(const spread::Listed& listed);
Json to_json(const spread::Moved& moved);

/// Progress on standard error: one line that is redrawn on a terminal, or else a line a second.
class ProgressLine {
public:
    /// Adds --progress and --no-progress; the default is to show it on a terminal.
    static void add_flags(CLI::App& command, bool& shown);

    ProgressLine(bool shown, std::optional<Bytes> total);
    ProgressLine(const ProgressLine&) = delete;
    ProgressLine& operator=(const ProgressLine&) = delete;
    ~ProgressLine() { clear(); }

    [[nodiscard]] spread::Progress callback();
    [[nodiscard]] Duration elapsed() const;
    void clear();

private:
    void show(Bytes done);

    bool shown_;
    bool on_terminal_;
    bool drawn_ = false;
    std::optional<Bytes> total_;
    std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
    Duration next_at_{};
};

}  // namespace wfq::cli::spread_commands
