// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/top/view.hpp"

#include <functional>

namespace wfq::top {

/// The interactive view, apart from the terminal: keys go in and lines come out.
class Screen {
public:
    using SetWeight = std::function<void(const Cgroup&, const Disk&, Weight)>;

    Screen(const ViewOptions& options, SetWeight set_weight)
        : options_(options), set_weight_(std::move(set_weight)) {}

    void show(Frame frame) { frame_ = std::move(frame); }
    /// Bytes as the terminal sends them. False once the user has asked to leave.
    bool press(std::string_view keys);
    /// Exactly `height` lines, with escapes for highlights.
    std::vector<std::string> draw(std::size_t width, std::size_t height);

private:
    /// A disk's number and a group's path, which stay the same while rows move.
    using Place = std::pair<DeviceNumber, std::string>;

    static Place place_of(const Line& line) {
        return {line.disk->disk.number(), line.row->group.path()};
    }
    bool command(std::string_view key);
    void type_weight(std::string_view key);
    void move(std::ptrdiff_t rows);
    void change_weight(const std::function<Weight(Weight)>& change);
    /// The index of the selected line, which is the first group's if the old one has gone.
    std::optional<std::size_t> find_selection(const std::vector<Line>& lines);
    [[nodiscard]] std::string footer() const;

    ViewOptions options_;
    SetWeight set_weight_;
    Frame frame_;
    Place selected_;
    std::size_t first_line_ = 0;
    /// The digits so far, while a weight is being typed.
    std::optional<std::string> typed_;
    std::string message_;
};

}  // namespace wfq::top
