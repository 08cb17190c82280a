// SPDX-License-Identifier: MIT
#pragma once

namespace wfq::coord::preload {

/// Makes every FILE of this process take turns. With a C library whose streams it does not
/// recognise it does nothing, and their I/O is reported as unseen.
void cover_stdio();

}  // namespace wfq::coord::preload
