#!/bin/bash
# SPDX-License-Identifier: MIT
# On the new kernel the services share as before; then a purge, under load, leaves nothing.
. tests/long/install/guest.bash

check "the disk is found by its id, now as $disk" uses "$disk" wfq
check "the disk with its old name is left alone" uses vdb bfq
check_boot
check_services 37 43

apt_get purge wfq-{dkms,bench,coord,spread} wfqctl{,-minimal} libwfq0 libwfq-dev
check "the disk has its earlier scheduler" uses "$disk" bfq
check "the services still run" test "$(systemctl is-active light heavy | uniq)" = active
systemctl stop light heavy
check "the module is unloaded" test ! -e /sys/module/wfq
check "the daemon is gone" fails grep -qsx wfqctl /proc/[0-9]*/comm
left=$(find / /run -xdev -iname '*wfq*')
check "no file is left${left:+: $left}" test -z "$left"
# make-machine wrote the one exception, to keep wfq's manual pages.
check "no file mentions wfq" fails grep -rl --exclude=99mmdebstrap wfq \
    /etc /lib/modules/*/modules.* /var/lib/dpkg/status
