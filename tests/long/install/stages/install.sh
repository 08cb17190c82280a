#!/bin/bash
# SPDX-License-Identifier: MIT
# Installing changes no disk; the daemon works inside its unit's limits.
. tests/long/install/guest.bash

before=$(grep -o '\[.*\]' /sys/block/*/queue/scheduler)
check "the distribution's rule works" uses "$disk" bfq
apt_get install ./packages/*.deb
check "DKMS built the module" says ": installed" dkms status wfq -k "$old"
check "and signed it" says DKMS modinfo -F signer wfq
check "no disk changed" test "$(grep -o '\[.*\]' /sys/block/*/queue/scheduler)" = "$before"
check "the module is not loaded" test ! -e /sys/module/wfq
check_boot
check "wfqctl has the package's version" says "$(dpkg-query -Wf '${Version}' wfqctl)" wfqctl --version
check "there is a manual" man -w wfqctl-enable

wfqctl enable --persist "$disk"
check "wfq is selected" uses "$disk" wfq
check "the daemon loaded its probes" says "wfq_probes_loaded 1" /run/busybox wget -qO- 127.0.0.1:9748/metrics
check_range "systemd's exposure score, of 10" \
    "$(systemd-analyze security wfq | awk '/Overall exposure/ { print $7 }')" 0 3.5
