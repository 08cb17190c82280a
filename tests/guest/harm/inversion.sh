#!/bin/bash
# SPDX-License-Identifier: MIT
# A heavy group that needs what a light one holds takes at most twice as long as under mq-deadline.
. tests/guest/harm/harm.bash
group hog 1000
model_disk ssd
mount_ext4
declare -A pages_us reads_mbps
skip=8192

# Which reader locks each page is a race, so the time is summed over several fresh starts.
for name in mq-deadline wfq mq-deadline wfq mq-deadline wfq mq-deadline wfq; do
    scheduler $name
    job hog deep --offset=6g --bs=512k --iodepth=8
    start_jobs 0.5
    read_cached=(dd if=/dev/modela of=/dev/null bs=1M "skip=$((skip += 128))" count=64 status=none)
    in_background light "${read_cached[@]}"
    sleep 0.02
    began=${EPOCHREALTIME/./}
    (in_group heavy "${read_cached[@]}")
    pages_us[$name]=$((${pages_us[$name]:-0} + ${EPOCHREALTIME/./} - began))
    stop_jobs
    stop_background
done

for name in mq-deadline wfq; do
    scheduler $name
    # A direct append takes the inode's lock for as long as its request waits.
    dd if=/dev/zero of=/run/fs/file bs=1M count=16 oflag=direct status=none
    job heavy random --filename=/run/fs/file --offset=0 --size=16m
    job hog deep --offset=6g --bs=512k --iodepth=8
    start_jobs 0.2
    in_background light dd if=/dev/zero of=/run/fs/file bs=1M oflag=direct,append conv=notrunc \
        status=none
    sleep 0.2
    measure 1.5 heavy
    reads_mbps[$name]=${mbps[heavy]}
    stop_jobs
    stop_background
done
check_range "locked pages: times slower" "${pages_us[wfq]} / ${pages_us[mq-deadline]}" 0 2
check_range "an inode's lock: times slower" "${reads_mbps[mq-deadline]} / ${reads_mbps[wfq]}" 0 2
