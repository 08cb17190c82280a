#!/bin/bash
# SPDX-License-Identifier: MIT
# The rule of `enable --persist` wins over a distribution's, under the real udev, on QEMU's disks.
# usage: udev.sh FOLDER_OF_THE_UNPACKED_UDEV_PACKAGE
# guest: --clock real --disk nvme --timeout 600
. tests/guest/lib.sh
. tests/guest/wfqctl/load.bash

export PATH=$1/bin:$PATH
uses() {
    grep -q "\[$1\]" /sys/block/nvme0n1/queue/scheduler
}
replug() {
    udevadm control --reload
    udevadm trigger --settle --action add /sys/block/nvme0n1
}
eventually test -e /sys/block/nvme0n1
mkdir -p /lib/udev/rules.d
echo 'KERNEL=="nvme?n?", ATTR{queue/scheduler}="mq-deadline"' >/lib/udev/rules.d/99-scheduler.rules
(exec -a systemd-udevd udevadm) &
eventually test -S /run/udev/control
replug
check "the distribution's rule works" uses mq-deadline

wfqctl enable nvme0n1
replug
check "doctor names the rule that reset the disk" refuses 99-scheduler.rules:1 wfqctl doctor

wfqctl enable --persist nvme0n1
cat /etc/udev/rules.d/zz-wfq-*
# As after a boot.
echo none >/sys/block/nvme0n1/queue/scheduler
rmmod wfq
rm -r /run/wfq
replug
check "our rule loads the module and wins" uses wfq

wfqctl disable --all
check "the earlier scheduler is back" uses mq-deadline
replug
check "and stays" uses mq-deadline
udevadm control --exit
