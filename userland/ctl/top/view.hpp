// SPDX-License-Identifier: MIT
#pragma once

#include "ctl/top/frame.hpp"

namespace wfq::top {

enum class Order { throughput, iops, p99, weight, name };

inline constexpr std::array<std::string_view, 5> order_names{"throughput", "iops", "p99", "weight",
                                                             "name"};

struct ViewOptions {
    /// Of siblings; the tree stays a tree.
    Order order = Order::throughput;
    /// Idle groups too, even if nobody has set their weight.
    bool all = false;
    /// The busiest processes below each group.
    bool processes = false;
    /// In columns; 0 leaves names whole and draws no sparkline.
    std::size_t width = 0;
    bool unicode = true;
};

/// The rows to show, in order.
std::vector<const Row*> visible_rows(const DiskFrame& disk, const ViewOptions& options);

/// The last `width` values, scaled from 0 to their greatest.
std::string sparkline(const std::vector<double>& values, std::size_t width, bool unicode);

struct Line {
    std::string text;
    bool is_heading = false;
    /// Set on a group's line; they point into the frame.
    const DiskFrame* disk = nullptr;
    const Row* row = nullptr;
};

std::vector<Line> render(const Frame& frame, const ViewOptions& options);

}  // namespace wfq::top
