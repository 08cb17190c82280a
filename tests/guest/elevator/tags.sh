#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --timeout 300
# kernels: 6.1 6.12
# No way of submitting gets round the tag quota, and nobody is left asleep on it.
. tests/guest/jobs.sh
model_disk ssd
scheduler wfq
group light 100
group heavy 900

job light deep --ioengine=io_uring --iodepth=128 --iodepth_batch_submit=32
job heavy deep
start_jobs 1
# io.stat counts a refused bio, and again when it is retried.
stat_file=io.wfq.stat measure 0.4 light heavy
stop_jobs
label='io_uring, which must not sleep' check_share light 10 2

# The quota cannot see a priority that comes with each request.
job light deep --iodepth=128 --cmdprio_percentage=100 --cmdprio_class=3
job heavy deep
start_jobs
measure 0.4 light heavy
stop_jobs
label='priorities set by request' check_share light 10 2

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

# It outwaits its own activity, since the disk frees tags so slowly.
set_figures modela seek_us=20000
scheduler wfq
job heavy deep --bs=4k --iodepth=256
group rare 100
job rare random --thinktime=200ms
start_jobs 15
stop_jobs
check_range "beside a group with every tag: the longest of a rare reader's reads, s" \
    "$(fio_result '.jobs[1].read.lat_ns.max') / 1e9" 0 1.5
set_figures modela seek_us=17

group early 100
job early deep --iodepth=256
for i in {1..12}; do
    group "late$i" 100
    job "late$i" deep --startdelay=2 --iodepth=4
done
echo 16 >/sys/block/modela/queue/nr_requests
start_jobs
measure 0.5 early late{1..12}
stop_jobs
label='after having the tags to itself' check_share early 7.7 2

# The quotas follow the number of tags.
echo 64 >/sys/block/modela/queue/nr_requests
job light deep --iodepth=128
job heavy deep --iodepth=128
start_jobs
echo 256 >/sys/block/modela/queue/nr_requests
sleep 0.2
check_range "tags in use once there are 256, not 64" \
    "$(sed -n 's/^busy=//p' /sys/kernel/debug/block/modela/hctx0/sched_tags)" 80
stop_jobs

# The idle class keeps nearly all of them for long, and the others contend for what is left.
job heavy deep --prioclass=3 --iodepth=256
job heavy deep --prioclass=2 --prio=4 --startdelay=100ms
job heavy deep --prioclass=1 --prio=4 --startdelay=100ms
start_jobs 1
stop_jobs
check_range "short of tags: realtime against best-effort" \
    "$(fio_result '.jobs[2].read.io_bytes / .jobs[1].read.io_bytes')" 8
