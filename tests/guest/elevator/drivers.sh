#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --clock real --cpus 2 --disk virtio --disk nvme
# kernels: 6.1 6.12
# Data comes back intact through the kernel's real drivers.
. tests/guest/jobs.sh
group a 100
group b 1000

for disk in vda nvme0n1; do
    until [[ -b /dev/$disk ]]; do sleep 0.1; done
    scheduler wfq
    check "verified writes on $disk" fio --output="$TMPDIR/log" --filename="/dev/$disk" --size=8m \
        --verify=crc32c --verify_fatal=1 --verify_state_save=0 --cgroup_nodelete=1 --invalidate=0 \
        --name=a --cgroup=a --rw=randwrite --bsrange=4k-64k --direct=1 --ioengine=libaio --iodepth=64 \
        --name=b --cgroup=b --offset=64m --rw=write --bs=16k --direct=1 --ioengine=io_uring \
        --iodepth=32 --fsync=64 \
        --name=c --cgroup=a --offset=128m --rw=randwrite --bs=64k --direct=1 --sync=1
    stat_of b rbytes wbytes
    check_range "wfq saw them, MiB" "$sum / 2^20" 16 17
done
