// SPDX-License-Identifier: MIT
#include "ctl/weights/lines.hpp"

#include "system/text.hpp"

#include <fmt/core.h>

namespace wfq::weights {
namespace {

std::string line_key(DeviceNumber disk) {
    return disk == every_disk ? "default" : to_string(disk);
}

}  // namespace

Lines parse_lines(std::string_view text) {
    Lines lines;
    for (const auto line : split(text, "\n")) {
        const auto words = split(line);
        if (words.empty() || words.size() > 2) {
            continue;
        }
        const auto disk =
            words.size() == 1 || words[0] == "default" ? every_disk : DeviceNumber::parse(words[0]);
        const auto value = parse_unsigned(words.back()).value_or(0);
        if (disk && value >= Weight::least && value <= Weight::most) {
            lines[*disk] = Weight{static_cast<std::int64_t>(value)};
        }
    }
    return lines;
}

std::string to_string(const Lines& lines) {
    std::string text;
    for (const auto& [disk, weight] : lines) {
        text += fmt::format("{} {}\n", line_key(disk), weight.value());
    }
    return text;
}

std::optional<Lines> read_lines(const Cgroup& group, const std::string& file) {
    const auto text = group.read(file);
    return text ? std::optional{parse_lines(*text)} : std::nullopt;
}

void write_line(const Cgroup& group, DeviceNumber disk, std::optional<Weight> weight) {
    const bool clears = !weight && disk != every_disk;
    group.write(wfq_file,
                line_key(disk) + " " + (clears ? "default" : to_string(weight.value_or(Weight{}))));
}

std::optional<Weight> line_for(const Lines& lines, DeviceNumber disk) {
    const auto found = lines.find(disk);
    return found == lines.end() ? std::nullopt : std::optional{found->second};
}

Weight weight_on(const Lines& lines, DeviceNumber disk) {
    return line_for(lines, disk).value_or(line_for(lines, every_disk).value_or(Weight{}));
}

Lines chosen(Lines lines) {
    if (line_for(lines, every_disk) == Weight{}) {
        lines.erase(every_disk);
    }
    return lines;
}

Lines overlay(Lines upper, const Lines& lower) {
    if (!upper.contains(every_disk)) {
        upper.insert(lower.begin(), lower.end());
    }
    return upper;
}

}  // namespace wfq::weights
