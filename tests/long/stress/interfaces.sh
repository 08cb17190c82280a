#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --clock real --cpus 4 --disk scsi --disk nvme --disk zoned
# guest: --append "nvme.poll_queues=1 rcupdate.rcu_expedited=1"
# The less usual ways to a disk: polling, passthrough, discards, partitions, loops and zones.
. tests/guest/stress/stress.bash
model_disk ssd 1 size_gb=1 write_cache=1
mount_new ext4 modela
modprobe loop
truncate -s 32m /run/modela/image
loop=$(losetup --find --show /run/modela/image)
until [[ -b /dev/nvme0n1 && -b /dev/nvme1n1 ]]; do sleep 0.1; done
# The two controllers are probed at once, so either may be the first.
plain_nvme=nvme0n1 zoned_nvme=nvme1n1
grep -qx none /sys/block/nvme0n1/queue/zoned || plain_nvme=nvme1n1 zoned_nvme=nvme0n1
disks=(sda "$plain_nvme" modela "${loop##*/}")
use_wfq "${disks[@]}"
echo 1g,100m | sfdisk -q /dev/sda

zoned=()
if try wfq "/sys/block/$zoned_nvme/queue/scheduler"; then
    zoned=(--filename="/dev/$zoned_nvme" --zonemode=zbd --ioengine=libaio --direct=1 --iodepth=8
        --rw=write --bs=64k --size=32m --verify_backlog=0)
    zoned=(--name=zoned-a --cgroup=a "${zoned[@]}" --name=zoned-b --cgroup=b "${zoned[@]}" --offset=64m)
else
    check "a zoned disk is refused with a reason" grep -q "wfq: $zoned_nvme is zoned" <(dmesg)
fi

switch_scheduler() {
    sleep 1
    pick "${disks[@]}"
    switch_disk "$picked" && switch_disk "${disks[RANDOM % 4]}"
    use_wfq "${disks[@]}"
}

reread_partitions() {
    sleep 0.5
    /run/busybox blockdev --rereadpt /dev/sda && try 1 /sys/block/sda/device/rescan
}

discard() {
    sleep 0.2
    pick a b
    (in_group "$picked" /run/busybox blkdiscard -o $((512 << 20)) -l $((8 << 20)) "/dev/$plain_nvme")
}

uring=(--ioengine=io_uring --filename="/dev/$plain_nvme" "${async[@]}")
start_verifying \
    --name=polled-a --cgroup=a "${uring[@]}" --hipri --iodepth=4 --thinktime=20ms \
    --name=nowait-a --cgroup=a "${uring[@]}" --offset=64m \
    --name=nowait-b --cgroup=b "${uring[@]}" --offset=128m --fsync=16 \
    --name=passthrough --cgroup=a --filename=/dev/sda --ioengine=sg \
    --name=scsi --cgroup=b --filename=/dev/sda --offset=64m --direct=1 --sync=1 \
    --name=loop-a --cgroup=a --filename="$loop" --fsync=8 \
    --name=loop-b --cgroup=b --filename="$loop" --offset=16m --direct=1 \
    "${zoned[@]}"
repeat_while_verifying switch_scheduler reread_partitions discard
losetup -d "$loop"
check_nothing_is_left
