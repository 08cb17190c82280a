// SPDX-License-Identifier: MIT
#include "ctl/elevator/toggles.hpp"

#include "ctl/elevator/selection.hpp"
#include "system/file.hpp"
#include "system/io_stat.hpp"
#include "system/text.hpp"
#include "system/units.hpp"

#include <fmt/format.h>

namespace wfq::elevator {
namespace {

std::string known_keys(const Toggles& toggles) {
    std::vector<std::string> keys{"model"};
    for (const auto* values : {&toggles.values, &toggles.model}) {
        for (const auto& [key, value] : *values) {
            if (key != "mode") {
                keys.push_back(key);
            }
        }
    }
    return fmt::format("write KEY=VALUE, with one of {}", fmt::join(keys, ", "));
}

ToggleWrite in_kernel_terms(const std::string& key, const std::string& value) {
    if (key == "quantum") {
        return {key, std::to_string(parse_bytes(value).count)};
    }
    if (key.starts_with("slice_idle") && !parse_unsigned(value)) {
        const bool bare = value.find_first_not_of("0123456789.") == std::string::npos;
        const auto time =
            parse_duration(bare ? value + (key == "slice_idle" ? "ms" : "us") : value);
        return {"slice_idle_us",
                std::to_string(std::chrono::ceil<std::chrono::microseconds>(time).count())};
    }
    if (key == "strict_guarantees") {
        return {key, value == "on" || value == "true"     ? "1"
                     : value == "off" || value == "false" ? "0"
                                                          : value};
    }
    return {key, value};
}

/// The write that takes `file` back to how it was.
ToggleWrite undoing(const Toggles& before, const std::string& file) {
    if (file != "model") {
        // The coarser slice_idle would round it.
        const auto exact = file == "slice_idle" ? "slice_idle_us" : file;
        return {exact, before.values.at(exact)};
    }
    std::string figures;
    for (const auto& [key, value] : before.model) {
        figures += key == "mode" ? "" : fmt::format("{}={} ", key, value);
    }
    return {file, before.model.at("mode") == "auto" ? "auto" : std::string{trim(figures)}};
}

}  // namespace

Toggles read_toggles(const Disk& disk) {
    if (!is_selected(disk)) {
        throw Error(fmt::format("{} uses {}, not wfq", disk.name(), disk.scheduler()),
                    fmt::format("run `wfqctl enable {}` first", shell_word(disk.name())));
    }
    Toggles toggles;
    for (const auto& path : list_folder(disk.folder() / "queue/iosched")) {
        if (path.filename() == "model") {
            toggles.model = KeyValues{read_attribute(path)}.all();
        } else {
            toggles.values[path.filename()] = read_attribute(path);
        }
    }
    return toggles;
}

std::vector<ToggleWrite> plan_writes(const Toggles& current,
                                     const std::vector<std::string>& words) {
    std::vector<ToggleWrite> writes;
    std::vector<std::string> model;
    for (const auto& word : words) {
        const auto equals = word.find('=');
        const auto key = word.substr(0, equals);
        const auto value = equals == std::string::npos ? "" : word.substr(equals + 1);
        if (value.empty()) {
            throw Error(fmt::format("\"{}\" has no value", word), known_keys(current));
        }
        if (current.values.contains(key)) {
            writes.push_back(in_kernel_terms(key, value));
        } else if (key == "model" || word == "mode=auto") {
            model.push_back(value);
        } else if (current.model.contains(key) || key.ends_with("_ns")) {
            // The model lists only the kinds of request that it has seen, but takes any.
            model.push_back(word);
        } else {
            throw Error(fmt::format("wfq has no toggle called \"{}\"", key), known_keys(current));
        }
    }
    if (!model.empty()) {
        writes.emplace_back("model", fmt::format("{}", fmt::join(model, " ")));
    }
    return writes;
}

void tune(const std::vector<Disk>& disks, const std::vector<std::string>& words) {
    std::vector<std::pair<Disk, ToggleWrite>> undo;
    try {
        for (const auto& disk : disks) {
            const auto before = read_toggles(disk);
            for (const auto& [file, value] : plan_writes(before, words)) {
                try {
                    disk.write_queue("iosched/" + file, value);
                } catch (const SystemError& error) {
                    if (error.code() != EINVAL && error.code() != ERANGE) {
                        throw;
                    }
                    throw Error(fmt::format("wfq refuses \"{}\" for {}", value, file),
                                "`wfqctl tune --help` says what each toggle takes");
                }
                undo.emplace_back(disk, undoing(before, file));
            }
        }
    } catch (const Error&) {
        for (const auto& [disk, write] : undo) {
            disk.write_queue("iosched/" + write.first, write.second);
        }
        throw;
    }
}

}  // namespace wfq::elevator
