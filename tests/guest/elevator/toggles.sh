#!/bin/bash
# SPDX-License-Identifier: MIT
# Each file in queue/iosched/ changes what the disk does.
. tests/guest/jobs.sh
model_disk ssd
scheduler wfq
group a 100
group b 100

job a deep --bs=16k
job b deep --bs=256k
set_figures modela seek_us=100
start_jobs
measure 0.3 a b
check_range "cost=time: small requests get fewer bytes, %" "100 * ${mbps[a]} / ${mbps[total]}" 15 30
tune cost bytes
tune strict_guarantees 1
group b 300
sleep 0.1
measure 0.5 a b
label='cost=bytes' check_share a 25 2
tune cost time
tune strict_guarantees 0
group b 100

tune model 'randread_16k_ns=500000/600000 randread_256k_ns=500000/600000'
sleep 0.1
measure 0.3 a b
check_range "a pinned model that prices both alike: ratio of bytes" "${mbps[b]} / ${mbps[a]}" 15 17
tune model auto
sleep 0.3
learnt=$(grep -o 'randread_256k_ns=[0-9]*' /sys/block/modela/queue/iosched/model)
check_range "auto learns again: a cost of 624 us, in us" "${learnt#*=} / 1000" 590 660
stop_jobs
set_figures modela seek_us=17

# Sets `longest` to the longest that a request of the second job took, in ms.
run_two_deep() {
    job a deep --iodepth=4
    job b deep --iodepth=4 --startdelay=50ms --ramp_time=100ms
    start_jobs 0.5
    stop_jobs
    longest=$(fio_result '.jobs[1].read.lat_ns.max / 1e6')
}
run_two_deep
check_range "quantum=0: the longest wait, ms" "$longest" 0 15
tune quantum 25000000
run_two_deep
check_range "a quantum of 50 ms: the longest wait, ms" "$longest" 45 65
tune quantum 0

group a 300
job a random
job b random
start_jobs 1
# The shell that measures takes the only CPU for a while, which a short window would show.
measure 1 a b
check_range "readers that do not slow each other: ratio" "${mbps[a]} / ${mbps[b]}" 0.9 1.1
tune strict_guarantees 1
sleep 0.1
measure 0.2 a b
check_range "strict_guarantees=1: ratio" "${mbps[a]} / ${mbps[b]}" 2.7 3.3
tune strict_guarantees 0
stop_jobs

job a random
job b deep --bs=1m --iodepth=4
start_jobs
measure 0.3 a
idling=${mbps[a]}
tune slice_idle 0
measure 0.3 a
check_range "slice_idle=0: a synchronous reader against before" "${mbps[a]} / $idling" 0 0.3
tune slice_idle_us 4000
measure 0.3 a
check_range "slice_idle_us=4000: the same" "${mbps[a]} / $idling" 0.9
stop_jobs
