#!/bin/bash
# SPDX-License-Identifier: MIT
# The promise where it is hardest: shallow groups, ionice, discards and flushes.
# kernels: 6.1 6.12
. tests/guest/jobs.sh
model_disk ssd 1 write_cache=1
modprobe bfq
group reader 100
group hog 100

job reader random
start_jobs 0.1
measure 0.2 reader
stop_jobs
alone=${mbps[reader]}
alone_ns=$(fio_result '.jobs[0].read.clat_ns.percentile."99.000000"')

for size in 4k 128k; do
    scheduler none
    job hog deep --bs=$size
    start_jobs 0.1
    measure 0.1 hog
    stop_jobs
    hog_alone=${mbps[hog]}
    scheduler wfq
    job reader random --ramp_time=100ms
    job hog deep --bs=$size
    start_jobs 0.2
    measure 0.6 reader hog
    stop_jobs
    use="(${mbps[reader]} / $alone + ${mbps[hog]} / $hog_alone)"
    label="beside a $size hog"
    check_range "$label: guarantee" "2 * ${mbps[reader]} / $alone" 0.9
    check_range "$label: 99th percentile against alone" \
        "$(fio_result '.jobs[0].read.clat_ns.percentile."99.000000"') / $alone_ns" 0 10
    scheduler bfq
    tune low_latency 0
    job reader random
    job hog deep --bs=$size
    start_jobs 0.2
    measure 0.6 reader hog
    stop_jobs
    check_range "$label: use against bfq's" \
        "$use / (${mbps[reader]} / $alone + ${mbps[hog]} / $hog_alone)" 0.9
done
scheduler wfq

# beside DESCRIPTION FIO-OPTION...
beside() {
    job reader random
    job hog random "${@:2}"
    start_jobs
    measure 0.6 reader
    stop_jobs
    check_range "beside $1: guarantee" "2 * ${mbps[reader]} / $alone" 0.9
}
set_figures modela flush_us=3000
beside discards --rw=randtrim --bs=64m --numjobs=4
beside 'writes and flushes' --rw=randwrite --fsync=1

for class in 1 2 3; do
    job hog deep --prioclass=$class --prio=4
done
start_jobs 2
stop_jobs
read -r realtime ordinary idle < <(fio_result '[.jobs[].read.io_bytes] | @tsv')
check_range "ionice in one group: realtime against best-effort" "$realtime / $ordinary" 8
check_range "ionice in one group: best-effort against idle" "$ordinary / $idle" 2
