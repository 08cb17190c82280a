// SPDX-License-Identifier: MIT
// A process's threads share a few links, so that they take few of its descriptors.
#pragma once

#include "coord/preload/link.hpp"

namespace wfq::coord::preload {

/// One thread's use of the pool. Threads get links in the order in which they asked.
class Loan {
public:
    /// Waits for a free link. Null if the threads that have them all seem to have stopped.
    Link* begin();
    [[nodiscard]] Link* link() const { return link_; }
    /// Does nothing if there is no loan.
    void end();

private:
    Link* link_ = nullptr;
    /// The server learns each link's habits, so a thread takes the one that it had before if it
    /// can.
    std::size_t slot_ = 0;
    bool has_ticket_ = false;
};

/// Also for the child of a fork, where the parent's connections must end when the parent does.
void restart_link_pool();

}  // namespace wfq::coord::preload
