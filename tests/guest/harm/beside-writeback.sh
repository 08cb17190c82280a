#!/bin/bash
# SPDX-License-Identifier: MIT
# Reads and commits stay quick beside a buffered writer, which still gets the rest of the disk.
# The disk is `ssd` with flushes of 0.5 ms, and the weights are 1000 and 10.
. tests/guest/harm/harm.bash
echo $((64 << 20)) >/proc/sys/vm/dirty_bytes
echo $((16 << 20)) >/proc/sys/vm/dirty_background_bytes

start_writer() {
    in_background "$1" dd if=/dev/zero of=/run/fs/big bs=1M status=none
    sleep 0.7
}

# commit FIO-OPTION... sets `mean_ms` to what a small write and its fdatasync take.
commit() {
    job heavy writer --filename=/run/fs/log --offset=0 --size=4m --overwrite=1 --bs=4k \
        --fdatasync=1 "$@"
    start_jobs 0.1
    measure 2 light
    stop_jobs
    mean_ms=$(fio_result '.jobs[0].sync.lat_ns.mean / 1e6')
}

model_disk ssd 1 write_cache=1
set_figures modela flush_us=500
mount_ext4
scheduler wfq
measure_reader_alone 0.2
start_writer light
commit --thinktime=300ms --thinktime_blocks=1
check_range "a commit every 300 ms, in ms" "$mean_ms" 0 30
check_range "the writer beside it, against the disk's 160 MB/s" "${mbps[light]} / 160" 0.85

job light random --offset=40g
start_jobs 0.5
stat_of light rbytes && read_before=$sum
stat_of light wbytes && written_before=$sum
# Long enough for one turn more or less to matter little.
sleep 3
stat_of light rbytes
check_range "a reader in the writer's cgroup, against alone" \
    "($sum - $read_before) / 3e6 / $alone" 0.5
stat_of light wbytes
check_range "and the writer" "($sum - $written_before) / 3 / 160e6" 1/6
stop_jobs
stop_background
