#!/bin/bash
# SPDX-License-Identifier: MIT
# A flusher waits for tags in the group that owns the pages, even if its bios are split.
# kernels: 6.1 6.12 7
. tests/guest/jobs.sh
mkdir /run/fs
group writer 100
group readers 100
echo $((96 << 20)) >/proc/sys/vm/dirty_bytes
echo $((8 << 20)) >/proc/sys/vm/dirty_background_bytes
model_disk ssd 1 size_gb=8
mkfs.ext4 -q -N 64 -E nodiscard,lazy_journal_init=1 /dev/modela 4g
mount /dev/modela /run/fs
echo 64 >"/sys/block/$disk/queue/max_sectors_kb"
scheduler wfq

job writer writer --filename=/run/fs/file --offset=0 --fallocate=none --create_on_open=1
# So many tasks overwrite what wfq remembers of the flusher's last bio.
job readers random --offset=6g --numjobs=128
start_jobs 3
stat_of writer tag_waits
in_owner=$sum
stat_of . tag_waits
stop_jobs
check_range "sleeps for a tag in the owner's group" "$in_owner" 20
# Flushers run in the root cgroup, which also has a little metadata of its own.
check_range "sleeps in the root, for each of those" "$sum / $in_owner" 0 0.1
umount /run/fs
