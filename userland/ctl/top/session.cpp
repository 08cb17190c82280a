// SPDX-License-Identifier: MIT
#include "ctl/top/session.hpp"

#include "ctl/top/monitor.hpp"
#include "ctl/top/screen.hpp"
#include "ctl/top/terminal.hpp"
#include "ctl/weights/setting.hpp"
#include "system/signals.hpp"

#include <unistd.h>

namespace wfq::top {
namespace {

using Clock = std::chrono::steady_clock;

/// Changes whichever line decides the weight on this disk.
void set_shown_weight(const Machine& machine, const Cgroup& group, const Disk& disk,
                      Weight weight) {
    const bool has_line = weights::require_lines(machine, group).contains(disk.number());
    weights::set_weight(machine, group, has_line ? std::vector{disk} : std::vector<Disk>{}, weight);
}

}  // namespace

void run_printing(const Machine& machine, const Session& session,
                  const std::function<void(const Frame&)>& print) {
    Signals signals;
    Monitor monitor{machine, session.disks, session.view.processes};
    for (std::uint64_t shown = 0; session.count == 0 || shown < session.count; ++shown) {
        if (signals.wait(session.interval)) {
            return;
        }
        print(monitor.sample());
    }
}

void run_interactive(const Machine& machine, const Session& session) {
    Signals signals{SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGWINCH, SIGTSTP};
    Monitor monitor{machine, session.disks, true};
    auto view = session.view;
    view.unicode = Terminal::speaks_unicode();
    Screen screen{view, std::bind_front(set_shown_weight, machine)};
    std::optional<Terminal> terminal{std::in_place};
    for (auto due = Clock::now() + session.interval;;) {
        const auto size = Terminal::size();
        Terminal::paint(screen.draw(size.width, size.height));
        wait_readable({signals.fd(), STDIN_FILENO}, due - Clock::now());
        if (const auto signal = signals.wait(); signal == SIGTSTP) {
            terminal.reset();
            std::raise(SIGSTOP);
            terminal.emplace();
        } else if (signal && signal != SIGWINCH) {
            return;
        }
        if (wait_readable({STDIN_FILENO}, {})) {
            if (const auto keys = Terminal::read_keys(); keys.empty() || !screen.press(keys)) {
                return;
            }
        }
        if (Clock::now() >= due) {
            screen.show(monitor.sample());
            due = Clock::now() + session.interval;
        }
    }
}

}  // namespace wfq::top
