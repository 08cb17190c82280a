#!/bin/bash
# SPDX-License-Identifier: MIT
# The probes agree with io.stat and fio, charge writeback to its owner, and cost little.
# kernels: 6.1 6.12
. tests/guest/lib.sh
. tests/guest/wfqctl/load.bash

model_disk ssd
make_groups reader crowd writer
mkfs.ext4 -q -O ^has_journal /dev/modela 1G
mkdir /run/mnt
mount -o noinit_itable /dev/modela /run/mnt
echo mq-deadline >/sys/block/modela/queue/scheduler
reader=(fio --name=reader --filename=/dev/modela --direct=1 --invalidate=0 --rw=randread --size=1G
    --norandommap --thread --output-format=json)
sync

# The second frame holds all the I/O.
exec {frames}< <(wfqctl top modela --json --count 2 --interval 2)
read -r -u "$frames"
in_group crowd "${deep_reader[@]}" --runtime=500ms --iodepth=2 &
in_group reader "${reader[@]}" --time_based --runtime=500ms >"$TMPDIR/fio.json"
wait $!
in_group writer dd if=/dev/zero of=/run/mnt/file bs=1M count=8 status=none
sync
read -r -u "$frames" frame

seen() {
    jq ".interval_ns as \$ns | .disks[0].groups[] | select(.group == \"/$1\") | $2" <<<"$frame"
}
for group in reader crowd; do
    check_range "$group's bytes over io.stat's" \
        "$(seen $group ".read_bytes_per_second * \$ns / 1e9") / $(bytes_of $group)" 0.98 1.02
done
check_range "writeback that root flushed, over the writer's io.stat" \
    "$(seen writer ".write_bytes_per_second * \$ns / 1e9") / $(bytes_of writer wbytes)" 0.98 1.02
check_range "the writer's MiB" "$(bytes_of writer wbytes) / 2^20" 8 8.5
for percent in 50 99; do
    check_range "percentile $percent over fio's" "$(seen reader ".p${percent}_ns") / $(
        jq ".jobs[0].read.clat_ns.percentile[\"$percent.000000\"]" "$TMPDIR/fio.json")" 0.9 1.1
done
check "nothing was dropped" json '.dropped == {uncounted: 0, untimed: 0}' echo "$frame"

umount /run/mnt

# check_latency DESCRIPTION FIO_OPTION... under a load whose time is mostly spent before its issue.
check_latency() {
    exec {frames}< <(wfqctl top modela --json --count 2 --interval 1.5)
    read -r -u "$frames"
    in_group reader "${reader[@]}" --bs=256k --time_based --runtime=300ms --group_reporting \
        --lat_percentiles=1 "${@:2}" >"$TMPDIR/fio.json"
    read -r -u "$frames" frame
    check_range "median over fio's, $1" "$(seen reader .p50_ns) / $(
        jq '.jobs[0].read.lat_ns.percentile["50.000000"]' "$TMPDIR/fio.json")" 0.8 1.25
}
echo 0 >/sys/block/modela/queue/iostats
echo 256 >/sys/block/modela/queue/nr_requests
check_latency "with iostats off" --ioengine=libaio --iodepth=96
# Later kernels do not record when a bio was submitted.
if [[ $(uname -r) == 6.1[.2]* ]]; then
    echo 4 >/sys/block/modela/queue/nr_requests
    # Without the pause, a job takes its tag back from the waiters. Its requests would then be of two
    # kinds, and the median would leap between them.
    check_latency "waiting for tags" --numjobs=12 --thinktime=300us
fi

# On this clock and this disk, time is instructions.
model_disk instant
echo none >/sys/block/modela/queue/scheduler
iops() {
    in_group reader "${reader[@]}" --number_ios=10000 | jq '.jobs[0].read.iops'
}
bare=$(iops)
exec {frames}< <(wfqctl top --json --count 2 --interval 2)
read -r -u "$frames"
probed=$(iops)
read -r -u "$frames" frame
check_range "requests seen" "$(seen reader ".iops * \$ns / 1e9")" 9999.5 10000.5
# The host's fio and clang move this by a few points.
check_range "instructions of a request, over those without probes" "$bare / $probed" 1.005 1.2
