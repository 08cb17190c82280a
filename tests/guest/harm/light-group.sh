#!/bin/bash
# SPDX-License-Identifier: MIT
# A light group cannot take the disk by children, synced writes, swap or metadata.
# It has weight 10, and a synchronous reader has 1000, on `ssd` unless a hard disk is named.
. tests/guest/harm/harm.bash
model_disk ssd 1 write_cache=1
set_figures modela flush_us=1000
scheduler wfq
measure_reader_alone 0.2

job heavy random --offset=40g
for child in {1..200}; do
    group "light/$child" 100
    job "light/$child" random --bs=128k
done
start_jobs 1
check_reader '200 children' 2
# The children would take seconds to get their last turns.
scheduler none
stop_jobs
rmdir "$cgroups"/light/*/
echo '-io -memory' >$cgroups/light/cgroup.subtree_control
scheduler wfq

job heavy random --offset=40g
job light random --rw=write --bs=1m --sync=dsync --numjobs=64
start_jobs 1
# After one turn the light group is in debt for seconds, and sends only when overdue, every 2 s.
check_reader '64 synced writers' 2.5
scheduler none
stop_jobs

mkswap -q /dev/modela 1000000
swapon /dev/modela
# Under memory.max, the OOM killer now and then ends dd while its swap writes are held.
echo 16M >$cgroups/light/memory.high
mkdir /run/memory
mount -t tmpfs none /run/memory
scheduler wfq
start_reader 0.1
in_background light dd if=/dev/urandom of=/run/memory/file bs=1M count=200 status=none
sleep 0.5
# Learning the price of its writes costs the reader up to 0.16 s, once, whenever swapping begins.
check_reader 'a swapping group' 4
scheduler none
stop_jobs
stop_background
umount /run/memory
swapoff /dev/modela
echo max >$cgroups/light/memory.high

model_disk ssd 1 rotational=1
mount_ext4
mkdir /run/fs/{1..4} /run/fs/{1..4}/{1..200}
umount /run/fs
set_figures modela read_mbps=150 seek_us=8000 random_read_us=50 streams=1
scheduler wfq
measure_reader_alone 1
mount -o ro /dev/modela /run/fs
start_reader 0.5
for tree in /run/fs/{1..4}; do
    in_background light find "$tree" -name nothing
done
sleep 0.5
check_reader 'four finds on a hard disk' 8
stop_jobs
stop_background
