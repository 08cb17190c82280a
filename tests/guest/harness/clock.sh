#!/bin/bash
# SPDX-License-Identifier: MIT
# The counted clock skips idle time, but not the time spent waiting for the host's files.
# kernels: 6.1 6.12
. tests/guest/lib.sh

began=$EPOCHREALTIME
find kmod Documentation -type f -exec cat {} + >/dev/null
check_range "seconds to read files from the host" "$EPOCHREALTIME - $began" 0 0.5
