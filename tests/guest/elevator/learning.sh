#!/bin/bash
# SPDX-License-Identifier: MIT
# wfq learns a disk in time, does no harm meanwhile, and follows a change.
. tests/guest/jobs.sh
for i in 1 2 3 4 5; do
    group "g$i" 100
done

# learnt KEY prints the figure, or the cost of a class.
learnt() {
    grep -Po " $1=\K[0-9]+" /sys/block/modela/queue/iosched/model
}

model_disk ssd
job g1 deep --iodepth=8
job g2 deep --iodepth=8 --rw=randwrite
start_jobs 0.1
measure 0.2 g1 g2
unscheduled=${mbps[total]}
scheduler wfq
measure 0.2 g1 g2
check_range "ssd: the first 200 ms against none" "${mbps[total]} / $unscheduled" 0.9
sleep 0.5
check_range "ssd: a read of 279 us after 0.7 s" "$(learnt randread_128k_ns) / 1000" 260 300
check_range "ssd: a write of 836 us" "$(learnt randwrite_128k_ns) / 1000" 780 900

set_figures modela write_mbps=40
sleep 0.7
measure 0.5 g1 g2
check_range "0.7 s after writes collapse: the reader's guarantee" "2 * ${mbps[g1]} / 470" 0.9
check_range "and the writer's" "2 * ${mbps[g2]} / 39.8" 0.9
stop_jobs

model_disk hdd
for i in 1 2 3 4 5; do
    job "g$i" sequential --fadvise_hint=0
done
start_jobs 0.5
measure 1 g{1..5}
unscheduled=${mbps[total]}
scheduler wfq
measure 1 g{1..5}
check_range "hdd: the first second against none" "${mbps[total]} / $unscheduled" 0.9
check_range "hdd: a seek of 8 ms after 1 s" "$(learnt switch_ns) / 1e6" 7.5 8.5
measure 4 g{1..5}
check_range "hdd: five sequential readers, MB/s" "${mbps[total]}" "0.88 * 150"
stop_jobs
