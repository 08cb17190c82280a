# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# What the scenarios of this folder share: a heavy group, a light one, and a file system.
. tests/guest/jobs.sh
group heavy 1000
group light 10
mkdir /run/fs

mount_ext4() {
    mkfs.ext4 -q -N 8192 -E nodiscard,assume_storage_prezeroed=1 /dev/modela 4g
    mount -o noatime /dev/modela /run/fs
}

# The heavy group's reader works beyond the file system.
start_reader() {
    job heavy random --offset=40g
    start_jobs "$@"
}

# measure_reader_alone SECONDS sets `alone`.
measure_reader_alone() {
    start_reader 0.1
    measure "$1" heavy
    stop_jobs
    alone=${mbps[heavy]}
}

# check_reader NEIGHBOUR SECONDS
check_reader() {
    measure "$2" heavy light
    check_range "beside $1: the reader's guarantee" "1.01 * ${mbps[heavy]} / $alone" 0.9
    check_range "beside $1: the light group is at work, kB/s" "1000 * ${mbps[light]}" 1
}

# in_background GROUP COMMAND... runs until stop_background.
background=()
in_background() {
    in_group "$@" &
    background+=($!)
}

stop_background() {
    kill "${background[@]}" 2>/dev/null || true
    wait "${background[@]}" 2>/dev/null || true
    background=()
}
