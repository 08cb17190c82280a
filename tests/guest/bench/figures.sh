#!/bin/bash
# SPDX-License-Identifier: MIT
# `wfqctl bench` measures what the model disk is known to do. safety.sh covers the other kernel.
# kernels: 6.1
. tests/guest/lib.sh

modprobe wfq
model_disk ssd
mkfs.ext4 -q -E nodiscard /dev/modela 2G
# ext4 would zero its inode tables at a random moment, perhaps during a measurement.
mount -o noinit_itable /dev/modela /mnt
cd "$TMPDIR"
bench() { wfqctl bench --repetitions 1 --settle 0 --replace -o run.json "$@" >report; }
figure() { jq "$1" run.json; }

# io.max passes a bio whole and then waits out its size. A sequential writer's bios can be many
# megabytes, or most of a second at this limit, so these writers scatter small ones.
printf '[global]\nrw=randwrite\nbs=128k\n[target]\nrw=randread\nbs=4k\ndirect=1\n[a]\n[b]\n' \
    >writers.fio
bench --dir /mnt --file-size 256MiB --warmup 0.3 --duration 1 --policies none,io.max,io.low \
    --jobs writers.fio
check_range "a random reader alone, MB/s" "$(figure '.solos[0].rate') / 1e6" 20 23
check_range "a buffered writer alone, at the disk" "$(figure '.solos[1].rate') / 1e6" 140 170
check_range "with no control the target starves" \
    "$(figure '.runs[0].groups[0] | .on_rate / .due_rate')" 0 0.3
for writer in 1 2; do
    check_range "io.max holds writer $writer to 15 MB/s, so its writeback is charged to it" \
        "$(figure ".runs[1].groups[$writer].rate") / 1e6" 13 17
done
check_range "the probes agree with fio on bytes" \
    "$(figure '.runs[1].groups[0] | .rate / .fio_rate')" 0.85 1.15
check_range "and on latency, where no call waits for a tag" \
    "$(figure '.runs[1].groups[0] | .latency.p50_us / .fio_latency.p50_us')" 0.7 1.25
check "a missing rival is reported with the reason" grep -q 'io.low is unavailable: .*CONFIG' report

printf '[global]\nrw=randread\nbs=64k\ndirect=1\n[steady]\n[fitful]\n# wfq: sporadic\n' >own.fio
bench --device /dev/modela --warmup 0.05 --duration 0.5 --policies none --jobs own.fio
check "a sporadic job is off for some of the time" \
    jq -e '.runs[0].groups[1] | (.timeline | min) == 0 and .on_rate > 1.1 * .rate' run.json
check "and a sound cell has no flag" jq -e '.runs[0].flags == []' run.json

bench --device /dev/modela --warmup 0.2 --duration 0.2 --policies wfq --experiments shares
check_range "the error of 1:99 under wfq, in points" \
    "$(figure '.share_runs[] | select(.workload == "1-99").mean_error_points')" 0 10

umount /mnt
model_disk instant
bench --device /dev/modela --warmup 0.02 --duration 0.05 --policies io.cost --jobs own.fio \
    --experiments matrix,cpu --groups 2
check "a cell that the CPU limits is flagged" \
    jq -e '.solos[0].flags | index("cpu-limited")' run.json
check_range "instructions for a request" "$(figure '.cpu_runs[0].ns_per_request')" 3000 15000
check_range "io.cost holds none of them back, requests in 50 ms" \
    "$(figure '.cpu_runs[0].requests')" 3000

# On a slow disk a long window costs nothing.
model_disk hdd
bench --device /dev/modela --warmup 5 --duration 20 --policies none,wfq --experiments cpu --groups 4
check_range "equal turns miss the shares of the tree by a sixth, %" \
    "$(figure '.enforcing_runs[0].misplaced_percent')" 13 20
check_range "and weights meet them, %" "$(figure '.enforcing_runs[1].misplaced_percent')" 0 8
