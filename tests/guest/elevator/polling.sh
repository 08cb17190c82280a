#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --disk nvme --timeout 200
# kernels: 6.1 6.12
# Polled requests that nobody reaps hold nobody up.
. tests/guest/jobs.sh
disk=nvme0n1
group poller 900
group other 100

# reload_driver PARAMETER...
reload_driver() {
    rmmod nvme
    modprobe nvme poll_queues=1 "$@"
    until [[ -b /dev/$disk ]]; do sleep 0.1; done
    scheduler wfq
}

# has_tags COUNT: whether so many polled requests exist.
has_tags() {
    local queue
    queue=$(grep -lx poll /sys/kernel/debug/block/$disk/hctx*/type)
    awk -F= -v want="$1" '{ count[$1] = $2 } END { exit count["busy"] - count["cleared"] != want }' \
        "${queue%/*}/sched_tags"
}

# beside_unreaped WHAT COUNT
beside_unreaped() {
    local poller spinner began name readers=()
    in_group poller unreaped-reads /dev/$disk "$2" &
    poller=$!
    for _ in {1..100}; do
        has_tags "$2" && break
        sleep 0.02
    done
    check "beside $1: all are submitted" has_tags "$2"
    # The host serves this disk, and the counted clock would leap if the CPU idled meanwhile.
    chrt --idle 0 sh -c 'while :; do :; done' &
    spinner=$!
    began=$EPOCHREALTIME
    for name in other poller; do
        (in_group $name dd if=/dev/$disk of=/dev/null bs=4k count=20 iflag=direct status=none) &
        readers+=($!)
    done
    wait "${readers[@]}"
    check_range "beside $1: seconds for two groups to read" "$EPOCHREALTIME - $began" 0 1
    kill "$spinner"
    check "beside $1: they are still unreaped" has_tags "$2"
    kill -USR1 "$poller"
    check "beside $1: they end once they are reaped" wait "$poller"
}

reload_driver
echo 16 >/sys/block/$disk/queue/nr_requests
beside_unreaped "reads with every tag" 16

reload_driver io_queue_depth=8
beside_unreaped "more reads than the driver takes" 14
