#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --disk nvme --timeout 300
# kernels: 6.1 6.12
# No way of submitting gets round the tag quota, and nobody is left asleep on it.
. tests/guest/jobs.sh
model_disk ssd
scheduler wfq
group light 100
group heavy 900

job light deep --ioengine=io_uring --iodepth=128 --iodepth_batch_submit=32
job heavy deep
start_jobs
# io.stat counts a refused bio, and again when it is retried.
stat_file=io.wfq.stat measure 0.4 light heavy
stop_jobs
label='io_uring, which must not sleep' check_share light 10 2

chain=light
for _ in {2..34}; do
    chain+=/d
    group $chain 100
done
(in_group $chain dd if=/dev/modela of=/dev/null bs=4k count=1 iflag=direct status=none)
stat_of "${chain%/d/d}" rios
check_range "a cgroup 34 levels down counts as its ancestor at 32" "$sum" 1 1

# The sleepers' next requests belong to another group, so they cannot wake each other.
group doomed 1
job heavy deep
job doomed random --numjobs=32
start_jobs 0.5
mapfile -t sleepers <$cgroups/doomed/cgroup.procs
for pid in "${sleepers[@]}"; do
    echo "$pid" >$cgroups/heavy/cgroup.procs
done
rmdir $cgroups/doomed
check "a disk whose group went away under sleepers still freezes" scheduler none
stop_jobs

# Polled requests that nobody reaps.
rmmod nvme
modprobe nvme poll_queues=1
disk=nvme0n1
until [[ -b /dev/$disk ]]; do sleep 0.1; done
scheduler wfq
job heavy deep --ioengine=io_uring --hipri --iodepth=16 --thinktime=3s --thinktime_blocks=16
start_jobs 0.1
(in_group $chain dd if=/dev/$disk of=/dev/null bs=4k count=20 iflag=direct status=none)
stat_of "${chain%/d/d}" held_us
check_range "beside unreaped polled requests: time held, ms" "$sum / 1000" 0 500
stop_jobs
