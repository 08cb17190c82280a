// SPDX-License-Identifier: MIT
#include "bench/run/job.hpp"

#include "system/error.hpp"
#include "system/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace wfq::bench {
namespace {

constexpr std::string_view shaping_options =
    "rw bs bsrange bssplit blockalign ba direct ioengine iodepth iodepth_batch iodepth_low "
    "iodepth_batch_submit iodepth_batch_complete iodepth_batch_complete_min "
    "iodepth_batch_complete_max numjobs rwmixread rwmixwrite percentage_random "
    "random_distribution rw_sequencer rate rate_iops rate_process thinktime thinktime_spin "
    "thinktime_blocks fsync fdatasync sync fadvise_hint prio prioclass nice gtod_reduce";

/// The benchmark sets these itself, or has no use for them.
constexpr std::string_view replaced_options =
    "name description filename filename_format directory nrfiles size filesize io_size offset "
    "offset_increment runtime time_based ramp_time startdelay loops number_ios stonewall "
    "wait_for_previous new_group group_reporting thread invalidate fallocate overwrite unlink "
    "end_fsync randseed randrepeat norandommap random_generator refill_buffers scramble_buffers "
    "zero_buffers cgroup cgroup_nodelete percentile_list write_bw_log write_lat_log "
    "write_iops_log log_avg_msec";

constexpr std::string_view engines = "psync sync vsync pvsync pvsync2 libaio io_uring posixaio";
constexpr std::string_view reading_modes = "read randread";
constexpr std::string_view writing_modes = "write randwrite rw readwrite randrw";
constexpr std::uint64_t max_copies = 64;

bool is_among(std::string_view word, std::string_view words) {
    const auto listed = split(words);
    return std::ranges::find(listed, word) != listed.end();
}

/// "randread:8" is a mode too.
std::string_view mode_of(std::string_view rw) {
    return rw.substr(0, rw.find(':'));
}

std::string option_or(const Job& job, const std::string& name, const char* fallback) {
    const auto found = job.options.find(name);
    return found == job.options.end() ? fallback : found->second;
}

void read_directive(Job& job, std::string_view words) {
    for (const auto word : split(words, " \t,")) {
        if (word == "target") {
            job.target = true;
        } else if (word == "sporadic") {
            job.sporadic = true;
        } else if (word.starts_with("weight=")) {
            job.weight = parse_weight(word.substr(word.find('=') + 1));
        } else {
            throw Error(fmt::format("'{}' means nothing after 'wfq:'", word),
                        "use weight=N, target or sporadic");
        }
    }
}

void check_value(const std::string& name, const std::string& value) {
    const auto require = [&](bool sound, std::string_view choices) {
        if (!sound) {
            throw Error(fmt::format("{} cannot be '{}'", name, value),
                        fmt::format("use {}", choices));
        }
    };
    const auto is_plain = [](unsigned char byte) {
        return std::isalnum(byte) != 0 ||
               std::string_view("_-.,:/%").find(byte) != std::string::npos;
    };
    require(!value.empty() && value.size() <= 200 && std::ranges::all_of(value, is_plain),
            "a plain value, with no variables or arithmetic");
    if (name == "rw") {
        require(is_among(mode_of(value), reading_modes) || is_among(mode_of(value), writing_modes),
                fmt::format("one of {} {}", reading_modes, writing_modes));
    } else if (name == "ioengine") {
        require(is_among(value, engines), fmt::format("one of {}", engines));
    } else if (name == "direct" || name == "buffered") {
        require(value == "0" || value == "1", "0 or 1");
    } else if (name == "numjobs") {
        const auto copies = parse_unsigned(value).value_or(0);
        require(copies >= 1 && copies <= max_copies, fmt::format("1 to {}", max_copies));
    }
}

void read_option(Job& job, std::string_view line) {
    const auto equals = line.find('=');
    std::string name{trim(line.substr(0, equals))};
    const std::string value{equals == std::string::npos ? "1" : trim(line.substr(equals + 1))};
    name = name == "readwrite" ? "rw" : name == "blocksize" ? "bs" : name;
    if (is_among(name, replaced_options)) {
        return;
    }
    if (name != "buffered" && !is_among(name, shaping_options)) {
        throw Error(fmt::format("the option '{:.60}' is not supported", name),
                    fmt::format("remove it; a job may set {}", shaping_options));
    }
    check_value(name, value);
    if (name == "buffered") {
        job.options["direct"] = value == "1" ? "0" : "1";
    } else {
        job.options[name] = value;
    }
}

class JobReader {
public:
    void read(std::string_view line) {
        const auto comment = line.find_first_of("#;");
        const auto code = trim(line.substr(0, comment));
        if (code.starts_with('[')) {
            start_section(code);
        } else if (!code.empty()) {
            read_option(section(), code);
        }
        const auto remark = comment == std::string::npos ? "" : trim(line.substr(comment + 1));
        if (remark.starts_with("wfq:")) {
            read_directive(section(), remark.substr(4));
        }
    }

    std::vector<Job> jobs;

private:
    void start_section(std::string_view header) {
        if (header.size() < 3 || !header.ends_with(']')) {
            throw Error("a section's name is malformed", "write it as [name]");
        }
        in_global_ = header == "[global]";
        if (in_global_) {
            return;
        }
        if (jobs.size() == max_jobs) {
            throw Error(fmt::format("there are over {} jobs", max_jobs), "use fewer");
        }
        jobs.push_back(global_);
        jobs.back().name = header.substr(1, header.size() - 2);
    }

    Job& section() {
        if (!in_global_ && jobs.empty()) {
            throw Error("this lies outside any section", "put [global] or [a job's name] first");
        }
        return in_global_ ? global_ : jobs.back();
    }

    Job global_;
    bool in_global_ = false;
};

}  // namespace

bool Job::writes() const {
    return is_among(mode_of(option_or(*this, "rw", "read")), writing_modes);
}

bool Job::direct() const {
    return option_or(*this, "direct", "0") == "1";
}

std::uint64_t Job::copies() const {
    return parse_unsigned(option_or(*this, "numjobs", "1")).value_or(1);
}

std::uint64_t Job::depth() const {
    return parse_unsigned(option_or(*this, "iodepth", "1")).value_or(1) * copies();
}

std::string Job::signature() const {
    std::string line = "rw=" + option_or(*this, "rw", "read");
    for (const auto& [option, value] : options) {
        line += option == "rw" ? "" : fmt::format(" {}={}", option, value);
    }
    return line;
}

bool Workload::writes() const {
    return std::ranges::any_of(jobs, &Job::writes);
}

std::vector<Job> parse_jobs(std::string_view text, const std::string& file_name) {
    if (text.size() > max_job_file_bytes || text.find('\0') != std::string::npos) {
        throw Error(fmt::format("{} is not UTF-8 text of at most {} KiB", file_name,
                                max_job_file_bytes >> 10U),
                    "give a fio job file, saved as UTF-8");
    }
    if (text.starts_with("\xef\xbb\xbf")) {
        text.remove_prefix(3);
    }
    JobReader reader;
    for (int number = 1; !text.empty(); ++number) {
        const auto line = text.substr(0, text.find_first_of("\r\n"));
        text.remove_prefix(line.size());
        text.remove_prefix(text.starts_with("\r\n") ? 2 : text.empty() ? 0 : 1);
        try {
            reader.read(line);
        } catch (const Error& error) {
            throw Error(fmt::format("{}:{}: {}", file_name, number, error.what()), error.fix());
        }
    }
    if (reader.jobs.empty()) {
        throw Error(file_name + " has no jobs", "add a section such as [reader]");
    }
    return reader.jobs;
}

}  // namespace wfq::bench
