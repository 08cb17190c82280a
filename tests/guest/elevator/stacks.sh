#!/bin/bash
# SPDX-License-Identifier: MIT
# Weights hold through partitions, LVM and dm-crypt, with wfq on the disk underneath.
. tests/guest/jobs.sh
model_disk ssd
# Slow enough that the disk is the limit, not the cipher.
set_figures modela read_mbps=10 write_mbps=5
scheduler wfq
modprobe -a dm-crypt xts ecb aes_generic
echo ',2G' | sfdisk -q /dev/modela
export DM_DISABLE_UDEV=1
lvm=(--config 'devices { types = ["blkext", 16] use_devicesfile = 0 obtain_device_list_from_udev = 0 }')
vgcreate -qq "${lvm[@]}" vg /dev/modela1
lvcreate -qq "${lvm[@]}" -Zn -Wn -L 1G -n lv vg 2>/dev/null
# The kernel would spend long looking for more ciphers.
echo >/proc/sys/kernel/modprobe
dmsetup create secret --table "0 2097152 crypt aes-xts-plain64 $(printf %032d 1 2) 0 /dev/mapper/vg-lv 0"
group a 100
group b 300

through() {
    local name
    for name in a b; do
        job $name deep --filename="$1" --offset=0 --bs=16k --iodepth=8 --rw="$2"
    done
    # The turn that measures writes takes up to 0.2 s, and is then repaid.
    start_jobs 1.5
    measure 2 a b
    stop_jobs
    label="$2 on $1" check_share a 25 3
}
through /dev/mapper/secret randread
through /dev/mapper/secret randwrite
through /dev/mapper/vg-lv randread
through /dev/modela1 randread
