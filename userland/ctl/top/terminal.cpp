// SPDX-License-Identifier: MIT
#include "ctl/top/terminal.hpp"

#include "system/file.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

namespace wfq::top {
namespace {

/// The alternate screen, with no cursor and no wrapping; and back.
constexpr std::string_view enter_screen = "\033[?1049h\033[?25l\033[?7l";
constexpr std::string_view leave_screen = "\033[?7h\033[?25h\033[?1049l";

std::string_view environment(const char* name) {
    const char* const value = std::getenv(name);
    return value == nullptr ? "" : value;
}

}  // namespace

bool Terminal::is_available() {
    return isatty(STDIN_FILENO) != 0 && isatty(STDOUT_FILENO) != 0 && environment("TERM") != "dumb";
}

bool Terminal::speaks_unicode() {
    for (const char* name : {"LC_ALL", "LC_CTYPE", "LANG"}) {
        if (const auto locale = environment(name); !locale.empty()) {
            return locale.find("UTF") != std::string::npos ||
                   locale.find("utf") != std::string::npos;
        }
    }
    return false;
}

Terminal::Terminal() {
    if (tcgetattr(STDIN_FILENO, &earlier_) != 0) {
        throw SystemError("set up the terminal");
    }
    termios keys = earlier_;
    keys.c_lflag &= ~static_cast<tcflag_t>(ICANON | ECHO);
    keys.c_cc[VMIN] = 1;
    keys.c_cc[VTIME] = 0;
    write_all(STDOUT_FILENO, enter_screen);
    tcsetattr(STDIN_FILENO, TCSANOW, &keys);
}

Terminal::~Terminal() {
    tcsetattr(STDIN_FILENO, TCSANOW, &earlier_);
    std::fwrite(leave_screen.data(), 1, leave_screen.size(), stdout);
    std::fflush(stdout);
}

Terminal::Size Terminal::size() {
    winsize window{};
    // Serial consoles report no size.
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) != 0 || window.ws_col == 0 ||
        window.ws_row == 0) {
        return {80, 24};
    }
    return {window.ws_col, window.ws_row};
}

void Terminal::paint(const std::vector<std::string>& lines) {
    std::string output;
    for (std::size_t i = 0; i < lines.size(); ++i) {
        output += fmt::format("\033[{};1H\033[K{}", i + 1, lines[i]);
    }
    write_all(STDOUT_FILENO, output);
}

std::string Terminal::read_keys() {
    std::string keys(256, '\0');
    keys.resize(std::max<ssize_t>(read(STDIN_FILENO, keys.data(), keys.size()), 0));
    return keys;
}

}  // namespace wfq::top
