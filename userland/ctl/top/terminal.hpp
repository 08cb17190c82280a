// SPDX-License-Identifier: MIT
#pragma once

#include <termios.h>

#include <string>
#include <vector>

namespace wfq::top {

/// Standard input and output as a full screen that hears single keys, for as long as this lives.
class Terminal {
public:
    struct Size {
        std::size_t width = 0;
        std::size_t height = 0;
    };

    /// Whether both streams are a terminal that can move its cursor.
    static bool is_available();
    static bool speaks_unicode();

    Terminal();
    Terminal(const Terminal&) = delete;
    Terminal& operator=(const Terminal&) = delete;
    ~Terminal();

    static Size size();
    static void paint(const std::vector<std::string>& lines);
    /// Waits for at least one byte; empty once the terminal has gone.
    static std::string read_keys();

private:
    termios earlier_{};
};

}  // namespace wfq::top
