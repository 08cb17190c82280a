#!/bin/bash
# SPDX-License-Identifier: MIT
# The machine before wfq: Linux 6.1 with its headers, and a distribution's rule that selects bfq.
. tests/long/install/guest.bash

apt_get install ./machine/linux-6.1/*.deb ./machine/dkms_*.deb
echo 'ACTION=="add|change", KERNEL=="vd[b-z]", ATTR{queue/scheduler}="bfq"' \
    >/lib/udev/rules.d/99-scheduler.rules
