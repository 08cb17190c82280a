# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# What the stress scenarios share. Each takes [SECONDS [SEED]].
. tests/guest/jobs.sh
seconds=${1:-12} seed=${2:-1}
# On a debug kernel a fork takes longer than most of what is being tested.
for name in sleep mkdir rmdir; do
    enable -f /usr/lib/bash/$name $name
done
echo 5 >/proc/sys/kernel/hung_task_check_interval_secs
echo 1 >/proc/sys/kernel/hung_task_all_cpu_backtrace
# An emulated debug kernel takes many seconds for one switch, and others queue behind it.
[[ -e /sys/kernel/debug/kmemleak ]] || echo 40 >/proc/sys/kernel/hung_task_timeout_secs
group a 1
group b 10000

# pick WORD... sets `picked`.
pick() {
    shift $((RANDOM % $#))
    picked=$1
}

# try VALUE FILE; many are meant to be refused, or race with the file's removal.
try() {
    { echo "$1" >"$2"; } 2>/dev/null
}

# use_wfq DISK...
use_wfq() {
    for disk; do
        until [[ -b /dev/$disk ]]; do sleep 0.1; done
        scheduler wfq
    done
}

# null_disk NAME SETTING=VALUE... makes a disk of the kernel's null_blk that keeps its data.
null_disk() {
    local setting folder=/sys/kernel/config/nullb/$1
    modprobe null_blk
    mountpoint -q /sys/kernel/config || mount -t configfs config /sys/kernel/config
    mkdir "$folder"
    for setting in size=64 memory_backed=1 "${@:2}" power=1; do
        echo "${setting#*=}" >"$folder/${setting%=*}"
    done
}

# mount_new TYPE DISK makes a file system and mounts it on /run/DISK.
mount_new() {
    case $1 in
    ext4) mkfs.ext4 -qF -N 256 -E nodiscard,lazy_journal_init=1 "/dev/$2" 256m ;;
    xfs) mkfs.xfs -qfK -d size=300m "/dev/$2" ;;
    esac
    mkdir -p "/run/$2"
    mount -t "$1" "/dev/$2" "/run/$2"
}

# shellcheck disable=SC2034 # for the scenarios
async=(--direct=1 --iodepth=32)

# start_verifying FIO-JOB... writes and reads back for $seconds. Some job must be in group b.
start_verifying() {
    fio --output="$TMPDIR/verify.log" --verify=crc32c --verify_fatal=1 --verify_backlog=64 \
        --verify_state_save=0 --size=4m --rw=randwrite --bsrange=4k-128k --time_based \
        --runtime="$seconds" --randseed="$seed" --cgroup_nodelete=1 --eta=never "$@" &
    verifier=$!
    until read -r _ <$cgroups/b/cgroup.procs; do
        kill -0 $verifier
        sleep 0.2
    done
}

# repeat_until_stopped ACTION SEED, in the background.
repeat_until_stopped() {
    local count=0 longest=0 began
    set +e
    trap - ERR EXIT
    RANDOM=$2
    until [[ -e $TMPDIR/stop ]]; do
        began=$SECONDS
        "$1" && count=$((count + 1))
        longest=$((SECONDS - began > longest ? SECONDS - began : longest))
    done
    echo "$1 $count $longest" >>"$TMPDIR/counts"
}

# repeat_while_verifying ACTION... runs each in a loop of its own, and each must succeed once.
repeat_while_verifying() {
    local action loops=() count longest
    rm -f "$TMPDIR/stop" "$TMPDIR/counts"
    for action; do
        repeat_until_stopped "$action" $((seed * 100 + ${#loops[@]})) &
        loops+=($!)
    done
    check "every byte verified" wait "$verifier"
    : >"$TMPDIR/stop"
    for action in "${loops[@]}"; do
        wait "$action"
    done
    check "every loop ended" test "$(grep -c . "$TMPDIR/counts")" = $#
    while read -r action count longest; do
        check "$action, times: $count, at most $longest s each" test "$count" -gt 0
        echo "$action $count" >>/run/out/counts
    done <"$TMPDIR/counts"
    echo "seconds $seconds" >>/run/out/counts
}

# switch_disk DISK goes to wfq or away from it, and succeeds if it did.
switch_disk() {
    local file=/sys/block/$1/queue/scheduler before after
    { read -r before <"$file"; } 2>/dev/null || return
    pick none mq-deadline
    [[ $before == *'[wfq]'* ]] || picked=wfq
    try "$picked" "$file"
    { read -r after <"$file"; } 2>/dev/null && [[ $after == *"[$picked]"* ]]
}

# The module waits for every group to be freed, and kmemleak finds whatever else is left.
check_nothing_is_left() {
    local file leaks=/sys/kernel/debug/kmemleak
    for file in /sys/block/*/queue/scheduler; do
        try none "$file" || true
    done
    check "the module unloads" rmmod wfq
    [[ -e $leaks ]] || return 0
    # It ignores what is younger than 5 s, and what has changed since the scan before.
    sleep 6
    echo scan >$leaks
    echo scan >$leaks
    check "kmemleak finds nothing" fails grep -m 60 . $leaks
}
