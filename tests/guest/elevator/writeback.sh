#!/bin/bash
# SPDX-License-Identifier: MIT
# Writeback is charged to its owner, and a light group's flood does not hold up a heavy one's fsync.
. tests/guest/jobs.sh
mkdir /run/fs
group light 100
group heavy 300
group reader 400
echo $((96 << 20)) >/proc/sys/vm/dirty_bytes
echo $((8 << 20)) >/proc/sys/vm/dirty_background_bytes

# file_job GROUP KIND [FIO OPTION...]
file_job() {
    job "$1" "$2" --filename="/run/fs/$1" --offset=0 --fallocate=none --create_on_open=1 "${@:3}"
}

for fs in ext4 xfs; do
    model_disk ssd 1 write_cache=1 size_gb=8
    set_figures modela flush_us=200
    case $fs in
    ext4) mkfs.ext4 -q -N 64 -E nodiscard,lazy_journal_init=1 /dev/modela 4g ;;
    xfs) mkfs.xfs -qK -d size=4g /dev/modela ;;
    esac
    mount /dev/modela /run/fs

    declare -A fsync_ms
    for name in none wfq; do
        scheduler $name
        file_job light writer
        file_job heavy writer --bs=4k --fsync=1 --ramp_time=300ms
        start_jobs 1.2
        stop_jobs
        fsync_ms[$name]=$(fio_result '.jobs[1].sync.lat_ns.mean / 1e6')
    done
    check_range "$fs: mean fsync against none's ${fsync_ms[none]} ms" \
        "${fsync_ms[wfq]} / ${fsync_ms[none]}" 0 1

    if [[ $fs == ext4 ]]; then
        file_job light writer
        file_job heavy writer
        job reader deep --offset=6g
        start_jobs 2
        # One turn is up to 130 ms, and the light writer is due an eighth of the window.
        measure 8 light heavy reader
        stop_jobs
        check_range "the light writer's guarantee" "${mbps[light]} / 160 * 8" 0.85
        check_range "the heavy writer's guarantee" "${mbps[heavy]} / 160 * 8 / 3" 0.85
        check_range "the reader's guarantee" "${mbps[reader]} / 470 * 2" 0.9
        stat_of light wbytes
        check_range "writeback is charged to its owner, MB" "$sum / 1e6" 100
    fi
    umount /run/fs
done
