// SPDX-License-Identifier: MIT
#include "spread/cli/output.hpp"

#include "system/text.hpp"

#include <fmt/chrono.h>
#include <nlohmann/json.hpp>

#include <unistd.h>

namespace wfq::cli::spread_commands {

void print(std::string_view text) {
    write_all(STDOUT_FILENO, text);
}

void print_json(const Json& value) {
    print(value.dump(2, ' ', true, Json::error_handler_t::replace) + "\n");
}

void warn(const char* lead, const spread::Problems& problems) {
    for (const std::string& problem : problems) {
        fmt::print(stderr, "wfq-spread: {} {}\n", lead, printable(problem));
    }
}

std::string time_to_string(std::int64_t time) {
    const std::time_t seconds = std::chrono::floor<std::chrono::seconds>(Duration(time)).count();
    return fmt::format("{:%FT%TZ}", fmt::gmtime(seconds));
}

Json to_json(const spread::Listed& listed) {
    constexpr std::array kinds{"file", "folder", "link"};
    const auto& [parcel, entry] = listed.stored;
    Json described{{"name", entry.name},
                   {"bytes", entry.size.count},
                   {"objects", listed.objects},
                   {"redirected", listed.redirected},
                   {"stored", time_to_string(parcel.committed)},
                   {"type", kinds.at(static_cast<std::size_t>(entry.kind))}};
    if (entry.attributes) {
        described["mode"] = fmt::format("{:04o}", entry.attributes->mode);
        described["modified"] = time_to_string(entry.attributes->modified);
    }
    return described;
}

Json to_json(const spread::Moved& moved) {
    return {{"moved", moved.moved},
            {"bytes", moved.bytes.count},
            {"stuck", moved.stuck},
            {"problems", moved.problems}};
}

void ProgressLine::add_flags(CLI::App& command, bool& shown) {
    shown = isatty(STDERR_FILENO) != 0;
    command.add_flag("--progress,!--no-progress", shown, "Show progress; on a terminal by default");
}

ProgressLine::ProgressLine(bool shown, std::optional<Bytes> total)
    : shown_(shown), on_terminal_(isatty(STDERR_FILENO) != 0), total_(total) {}

spread::Progress ProgressLine::callback() {
    return [this](Bytes done) { show(done); };
}

Duration ProgressLine::elapsed() const {
    return std::chrono::steady_clock::now() - began_;
}

void ProgressLine::show(Bytes done) {
    const Duration now = elapsed();
    if (!shown_ || now < next_at_) {
        return;
    }
    next_at_ = now + std::chrono::milliseconds(on_terminal_ ? 200 : 1000);
    std::string line = to_string(done);
    if (total_ && done <= *total_ && total_->count > 0) {
        line += fmt::format(" of {} ({}%)", to_string(*total_), done.count * 100 / total_->count);
    }
    line += ", " + to_string(done / now);
    std::fputs((on_terminal_ ? "\r" + line + "\033[K" : line + "\n").c_str(), stderr);
    drawn_ = on_terminal_;
}

void ProgressLine::clear() {
    if (std::exchange(drawn_, false)) {
        std::fputs("\r\033[K", stderr);
    }
}

}  // namespace wfq::cli::spread_commands
