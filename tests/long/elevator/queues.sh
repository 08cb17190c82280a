#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --clock real --cpus 4 --timeout 600
# 32 jobs of depth 32 in four groups share a disk with four hardware queues, and use all four.
. tests/guest/jobs.sh
model_disk nvme
# Slow enough that the disk is the limit, not the emulated CPUs.
set_figures modela read_mbps=3
for i in 1 2 3 4; do
    group "g$i" "${i}00"
    for cpu in 0 1 2 3; do
        job "g$i" deep --bs=16k --iodepth=32 --numjobs=2 --cpus_allowed=$cpu
    done
done
start_jobs 5
measure 10 g{1..4}
unscheduled=${mbps[total]}
scheduler wfq
sleep 5
measure 20 g{1..4}
for queue in /sys/kernel/debug/block/modela/hctx*; do
    check_range "tags in use on ${queue##*/}" \
        "$(awk -F= '$1 == "busy" { print $2 }' "$queue/sched_tags")" 32
done
stop_jobs
check_range "total against none" "${mbps[total]} / $unscheduled" 0.95
for i in 1 2 3 4; do
    check_share "g$i" "${i}0" 2
done
