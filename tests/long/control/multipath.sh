#!/bin/bash
# SPDX-License-Identifier: MIT
# Per-disk weights of 100 and 300 under dm-multipath, and under native NVMe multipath with two
# loopback paths, both above the `ssd` model disk.
# guest: --memory 1024 --timeout 900
. tests/guest/lib.sh
. tests/guest/wfqctl/load.bash

PATH=$PWD/build/unpacked/udev/bin:$PATH
model_disk ssd
set_figures modela read_mbps=100
make_groups light heavy
"${deep_reader[@]}" --runtime=1ms

# check_through DESCRIPTION DEVICE, by the figures of top.
check_through() {
    local frame
    wfqctl weight heavy 300 --disk "$2"
    start_in_group light "${deep_reader[@]/modela/$2}" --runtime=1000
    start_in_group heavy "${deep_reader[@]/modela/$2}" --runtime=1000 --offset=32G
    sleep 2
    frame=$(wfqctl top "$2" --json --count 1 --interval 2)
    rate_of() {
        jq "[.disks[].groups[] | select(.group == \"$1\") | .read_bytes_per_second] | add" <<<"$frame"
    }
    check_range "MB/s that the probes see through $1, of the disk's 100" "$(rate_of /) / 1e6" 85 105
    check_range "% for the heavier under $1" "100 * $(rate_of /heavy) / $(rate_of /)" 72 78
    stop_groups light heavy
    wfqctl weight heavy --reset >/dev/null
}

modprobe -a dm-multipath dm-round-robin
wfqctl enable modela
dmsetup create paths --noudevsync \
    --table "0 $(</sys/block/modela/size) multipath 0 0 1 1 round-robin 0 1 1 /dev/modela 1"
check "doctor says that a path's scheduler is skipped" says "wfqctl enable dm-0" wfqctl doctor --interval 0
wfqctl disable --all
check "a path stands for its multipath device" says "dm-0: " wfqctl enable modela
check_through dm-multipath dm-0
wfqctl disable --all
dmsetup remove paths --noudevsync

modprobe -a configfs nvme-loop
mount -t configfs config /sys/kernel/config
target=/sys/kernel/config/nvmet
mkdir -p $target/subsystems/wfq/namespaces/1 $target/ports/1
echo 1 >$target/subsystems/wfq/attr_allow_any_host
echo -n /dev/modela >$target/subsystems/wfq/namespaces/1/device_path
echo 1 >$target/subsystems/wfq/namespaces/1/enable
echo loop >$target/ports/1/addr_trtype
ln -s $target/subsystems/wfq $target/ports/1/subsystems/
for _ in 1 2; do
    echo transport=loop,nqn=wfq,duplicate_connect >/dev/nvme-fabrics
done
eventually test -e /sys/block/nvme0c1n1 -a -e /dev/nvme0n1
uses_wfq() {
    grep -q '\[wfq\]' /sys/block/nvme0c0n1/queue/scheduler &&
        grep -q '\[wfq\]' /sys/block/nvme0c1n1/queue/scheduler
}
wfqctl enable --persist nvme0n1
check "a namespace stands for its paths" uses_wfq
check_through "NVMe multipath" nvme0n1

start_in_group light "${deep_reader[@]/modela/nvme0n1}" --runtime=1000
sleep 1
busy=$(awk '$3 ~ /^nvme0c/ { print $4, $3 }' /proc/diskstats | sort -n | awk 'END { print $2 }')
check "the probes' filter finds one path" json '.disks[0].groups[0].iops > 100' \
    wfqctl top "$busy" --json --count 1
stop_groups light

# As after a boot.
ln -sf "$(command -v wfqctl)" /usr/bin/wfqctl
echo none | tee /sys/block/nvme0c?n1/queue/scheduler >/dev/null
(exec -a systemd-udevd udevadm) &
eventually test -S /run/udev/control
udevadm trigger --settle --action add /sys/block/nvme0n1
check "the udev rule reaches the hidden paths" uses_wfq
udevadm control --exit
