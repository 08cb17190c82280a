#!/bin/bash
# SPDX-License-Identifier: MIT
# A new kernel gets the module before it is booted; one that cannot have it says why.
. tests/long/install/guest.bash

apt_get install ./machine/linux-6.12/*.deb
check "DKMS built for $new under $(uname -r)" says ": installed" dkms status wfq -k "$new"

# As if an update of 6.1 had dropped something that wfq needs.
sed -i '/CONFIG_BLK_CGROUP /d' "/lib/modules/$old/build/include/generated/autoconf.h"
check "the kernel's package is configured all the same" \
    dpkg-reconfigure "$(dpkg-deb -f machine/linux-6.1/linux-image-*.deb Package)" 2>/run/said
cat /run/said
check "the reason is given" grep -q 'without CONFIG_BLK_CGROUP' /run/said
check "its stale module is gone" fails modinfo -k "$old" -n wfq
check "dpkg has nothing to mend" test -z "$(dpkg --audit)"
