// SPDX-License-Identifier: MIT
#include "bench/run/job.hpp"

#include "system/error.hpp"
#include "system/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace wfq::bench {
namespace {

constexpr std::string_view shaping_options =
    "rw bs bsrange bssplit blockalign direct ioengine iodepth iodepth_low iodepth_batch_submit "
    "iodepth_batch_complete_min iodepth_batch_complete_max numjobs rwmixread rwmixwrite "
    "percentage_random random_distribution rw_sequencer rate rate_iops rate_process thinktime "
    "thinktime_spin thinktime_blocks fsync fdatasync sync fadvise_hint prio prioclass nice "
    "gtod_reduce";

/// The benchmark sets these itself, or has no use for them.
constexpr std::string_view replaced_options =
    "name description filename filename_format directory nrfiles size filesize io_size offset "
    "offset_increment runtime time_based ramp_time startdelay loops number_ios stonewall "
    "new_group group_reporting thread invalidate fallocate overwrite unlink end_fsync randseed "
    "randrepeat norandommap random_generator refill_buffers scramble_buffers zero_buffers cgroup "
    "cgroup_nodelete percentile_list clat_percentiles lat_percentiles disk_util exitall "
    "write_bw_log write_lat_log write_iops_log per_job_logs log_avg_msec";

struct Alias {
    std::string_view alias;
    std::string_view name;
};

/// fio's second names for the options above. An option is stored under one name only, so that a
/// later line overrides an earlier one whichever name each uses.
constexpr std::array<Alias, 12> aliases{{
    {"readwrite", "rw"},
    {"blocksize", "bs"},
    {"blocksize_range", "bsrange"},
    {"ba", "blockalign"},
    {"iodepth_batch", "iodepth_batch_submit"},
    {"iodepth_batch_complete", "iodepth_batch_complete_min"},
    {"nr_files", "nrfiles"},
    {"io_limit", "io_size"},
    {"fileoffset", "offset"},
    {"timeout", "runtime"},
    {"wait_for_previous", "stonewall"},
    {"allrandrepeat", "randrepeat"},
}};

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

}  // namespace

void Job::set_option(std::string option, const std::string& value) {
    if (const auto* alias = std::ranges::find(aliases, option, &Alias::alias);
        alias != aliases.end()) {
        option = alias->name;
    }
    const bool verifies_nothing =
        (option == "verify" || option == "do_verify") && is_among(value, "0 none");
    if (is_among(option, replaced_options) || verifies_nothing) {
        return;
    }
    if (option != "buffered" && !is_among(option, shaping_options)) {
        throw Error(fmt::format("the option '{:.60}' is not supported", option),
                    fmt::format("remove it; a job may set {}", shaping_options));
    }
    check_value(option, value);
    if (option == "buffered") {
        options["direct"] = value == "1" ? "0" : "1";
    } else {
        options[option] = value;
    }
}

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

std::string Job::description() const {
    return fmt::format("{} weight={}{}{}", signature(), to_string(weight.value_or(Weight())),
                       target ? " target" : "", sporadic ? " sporadic" : "");
}

std::string Job::option_lines() const {
    std::string text;
    for (const auto& [option, value] : options) {
        text += fmt::format("{}={}\n", option, value);
    }
    return text;
}

bool Workload::writes() const {
    return std::ranges::any_of(jobs, &Job::writes);
}

}  // namespace wfq::bench
