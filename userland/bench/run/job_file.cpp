// SPDX-License-Identifier: MIT
#include "bench/run/job_file.hpp"

#include "system/error.hpp"
#include "system/text.hpp"

#include <fmt/core.h>
#include <strings.h>

#include <algorithm>
#include <set>
#include <span>
#include <utility>

namespace wfq::bench {
namespace {

struct Line {
    std::string_view code;                      ///< What fio would read of it.
    std::optional<std::string_view> directive;  ///< The words of a `wfq:` comment.
    bool blank = false;

    [[nodiscard]] bool is_header() const { return code.starts_with('['); }
};

std::optional<std::string_view> directive_in(std::string_view comment) {
    comment.remove_prefix(std::min(comment.find_first_not_of("#; \t"), comment.size()));
    if (comment.size() < 3 || strncasecmp(comment.data(), "wfq", 3) != 0) {
        return std::nullopt;
    }
    const auto rest = trim(comment.substr(3));
    if (rest.starts_with(':')) {
        return rest.substr(1);
    }
    // A weight must not be lost for want of a colon.
    return rest.starts_with("weight=") ? std::optional(rest) : std::nullopt;
}

std::vector<Line> lines_of(std::string_view text) {
    std::vector<Line> lines;
    while (!text.empty()) {
        const auto line = text.substr(0, text.find_first_of("\r\n"));
        text.remove_prefix(line.size());
        text.remove_prefix(text.starts_with("\r\n") ? 2 : text.empty() ? 0 : 1);
        const auto comment = std::min(line.find_first_of("#;"), line.size());
        lines.push_back({trim(line.substr(0, comment)), directive_in(line.substr(comment)),
                         trim(line).empty()});
    }
    return lines;
}

/// Which section a comment speaks of.
enum class Subject { enclosing, following, unclear };

/// For a comment on a line of its own. Between two sections, it goes with the one that it touches.
Subject subject_by_layout(std::span<const Line> lines, std::size_t index) {
    const auto has_code = [](const Line& line) { return !line.code.empty(); };
    const auto comment = lines.begin() + index;
    const auto next = std::find_if(comment, lines.end(), has_code);
    if (next == lines.end() || !next->is_header()) {
        return Subject::enclosing;
    }
    const auto previous = std::find_if(std::reverse_iterator(comment), lines.rend(), has_code);
    if (previous == lines.rend()) {
        return Subject::following;
    }
    const bool gap_above = std::ranges::any_of(previous.base(), comment, &Line::blank);
    const bool gap_below = std::ranges::any_of(comment, next, &Line::blank);
    return gap_above == gap_below ? Subject::unclear
           : gap_above            ? Subject::following
                                  : Subject::enclosing;
}

/// One for each line. An unclear comment is read like the file's clear ones, if those agree.
std::vector<Subject> subjects_of(std::span<const Line> lines) {
    std::vector<Subject> subjects(lines.size(), Subject::enclosing);
    std::set<Subject> habits;
    for (std::size_t index = 0; index < lines.size(); ++index) {
        if (lines[index].directive && lines[index].code.empty()) {
            subjects[index] = subject_by_layout(lines, index);
            habits.insert(subjects[index]);
        }
    }
    habits.erase(Subject::unclear);
    if (habits.size() == 1) {
        std::ranges::replace(subjects, Subject::unclear, *habits.begin());
    }
    return subjects;
}

/// What the comments of one section say.
struct Roles {
    std::optional<Weight> weight;
    bool target = false;
    bool sporadic = false;

    void read(std::string_view directive) {
        for (const auto word : split(directive, " \t,")) {
            if (word == "target") {
                target = true;
            } else if (word == "sporadic") {
                sporadic = true;
            } else if (word.starts_with("weight=")) {
                set_weight(parse_weight(word.substr(word.find('=') + 1)));
            } else {
                throw Error(fmt::format("'{}' means nothing after 'wfq:'", word),
                            "use weight=N, target or sporadic");
            }
        }
    }

    void set_weight(Weight given) {
        if (weight.value_or(given) != given) {
            throw Error("this gives its section a second weight",
                        "keep one, on the line of the section's [name]");
        }
        weight = given;
    }

    void give_to(Job& job) const {
        job.weight = weight ? weight : job.weight;
        job.target |= target;
        job.sporadic |= sporadic;
    }
};

class JobReader {
public:
    void read(const Line& line, Subject subject) {
        if (line.is_header()) {
            start_section(line.code);
        } else if (!line.code.empty()) {
            const auto equals = line.code.find('=');
            section().set_option(
                std::string(trim(line.code.substr(0, equals))),
                std::string(equals == std::string::npos ? "1"
                                                        : trim(line.code.substr(equals + 1))));
        }
        if (!line.directive) {
            return;
        }
        if (subject == Subject::unclear) {
            throw Error("this comment could speak of the section above it or of the one below",
                        "move it to the line of the section's name, as in [name] # wfq: weight=N");
        }
        if (subject == Subject::following) {
            next_roles_.read(*line.directive);
        } else {
            roles_.read(*line.directive);
            roles_.give_to(section());
        }
    }

    std::vector<Job> jobs;

private:
    void start_section(std::string_view header) {
        if (header.size() < 3 || !header.ends_with(']')) {
            throw Error("a section's name is malformed", "write it as [name]");
        }
        in_global_ = header == "[global]";
        if (!in_global_) {
            if (jobs.size() == max_jobs) {
                throw Error(fmt::format("there are over {} jobs", max_jobs), "use fewer");
            }
            jobs.push_back(global_);
            jobs.back().name = header.substr(1, header.size() - 2);
        }
        roles_ = std::exchange(next_roles_, {});
        roles_.give_to(section());
    }

    Job& section() {
        if (!in_global_ && jobs.empty()) {
            throw Error("this lies outside any section", "put [global] or [a job's name] first");
        }
        return in_global_ ? global_ : jobs.back();
    }

    Job global_;
    bool in_global_ = false;
    Roles roles_;
    Roles next_roles_;
};

}  // namespace

std::vector<Job> parse_jobs(std::string_view text, const std::string& file_name) {
    if (text.size() > max_job_file_bytes || text.find('\0') != std::string::npos) {
        throw Error(fmt::format("{} is not UTF-8 text of at most {} KiB", file_name,
                                max_job_file_bytes >> 10U),
                    "give a fio job file, saved as UTF-8");
    }
    if (text.starts_with("\xef\xbb\xbf")) {
        text.remove_prefix(3);
    }
    const auto lines = lines_of(text);
    const auto subjects = subjects_of(lines);
    JobReader reader;
    for (std::size_t index = 0; index < lines.size(); ++index) {
        try {
            reader.read(lines[index], subjects[index]);
        } catch (const Error& error) {
            throw Error(fmt::format("{}:{}: {}", file_name, index + 1, error.what()), error.fix());
        }
    }
    if (reader.jobs.empty()) {
        throw Error(file_name + " has no jobs", "add a section such as [reader]");
    }
    return reader.jobs;
}

}  // namespace wfq::bench
