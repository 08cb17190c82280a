#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --clock real --cpus 4 --disk scsi --append "slub_debug=FZP,kmalloc-* slab_nomerge"
# kernels: 6.1 6.12
# churn.sh [SECONDS [SEED]]: verified I/O while schedulers, cgroups, tunables, tags and CPUs change.
. tests/guest/jobs.sh
seconds=${1:-12} seed=${2:-1}
model_disk ssd 2 write_cache=1 queues=2 shared_tags=1 tags=16 size_gb=1
set_figures modela requeue_every=97 flush_us=100
set_figures modelb requeue_every=89 lose_every=701
echo 200 >/sys/block/modelb/queue/io_timeout
mkfs.ext4 -q -N 256 -E nodiscard,lazy_journal_init=1 /dev/modela 256m
mkdir /run/fs
mount /dev/modela /run/fs
until [[ -b /dev/sda ]]; do sleep 0.1; done
disks=(modela modelb sda)
for disk in "${disks[@]}"; do
    scheduler wfq
done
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

switch_scheduler() {
    pick "${disks[@]}"
    disk=$picked
    pick none mq-deadline wfq
    try "$picked" "/sys/block/$disk/queue/scheduler"
    try wfq "/sys/block/$disk/queue/scheduler"
    sleep 0.2
}

# The group goes while its reads are queued and its pages are dirty.
kill_group() {
    local path=short$RANDOM worker
    mkdir -p "$cgroups/$path/child" || return
    try '+io +memory' "$cgroups/$path/cgroup.subtree_control"
    (
        echo 0 >"$cgroups/$path/child/cgroup.procs"
        printf '%100000s' '' >"/run/fs/dirty$((RANDOM % 8))"
        exec /run/busybox dd if=/dev/modelb of=/dev/null bs=64k iflag=direct status=none
    ) &
    worker=$!
    sleep 0.1
    try "$worker" $cgroups/a/cgroup.procs
    rmdir "$cgroups/$path/child" "$cgroups/$path" 2>/dev/null
    local removed=$?
    kill -9 "$worker"
    wait "$worker" 2>/dev/null
    return $removed
}

write_setting() {
    pick "${disks[@]}"
    disk=$picked
    local files=("/sys/block/$disk/queue/iosched/"* "$cgroups"/*/io.wfq.weight) file
    pick "${files[@]}"
    file=$picked
    pick 0 1 1 100 10000 100000 268435456 -1 x bytes time auto auto read_mbps=1 \
        'read_mbps=1000000 switch_ns=25000000' randread_4k_ns=50/4000000000 \
        "$(<"/sys/block/$disk/dev") $RANDOM"
    try "$picked" "$file"
    read -r _ <$cgroups/a/io.wfq.stat
    sleep 0.02
}

reshape() {
    pick 4 8 32 64
    try "$picked" /sys/block/modela/queue/nr_requests
    try 0 /sys/devices/system/cpu/cpu3/online
    try -io $cgroups/cgroup.subtree_control
    try +io $cgroups/cgroup.subtree_control
    try 1 /sys/devices/system/cpu/cpu3/online
    sleep 2
}

verify=(--verify=crc32c --verify_fatal=1 --verify_backlog=64 --verify_state_save=0 --size=4m
    --rw=randwrite --bsrange=4k-128k --time_based --runtime="$seconds" --randseed="$seed"
    --cgroup_nodelete=1 --eta=never)
async=(--direct=1 --iodepth=32)
fio --output="$TMPDIR/log" "${verify[@]}" \
    --name=buffered --cgroup=a --filename=/run/fs/a --fsync=32 \
    --name=synced --cgroup=b --filename=/run/fs/b --direct=1 --sync=1 \
    --name=aio --cgroup=b --filename=/dev/modelb --ioengine=libaio "${async[@]}" \
    --name=scsi --cgroup=b --filename=/dev/sda --ioengine=libaio "${async[@]}" --prioclass=3 \
    --name=uring --cgroup=a --filename=/dev/sda --offset=64m --ioengine=io_uring "${async[@]}" &
fio_pid=$!
until read -r _ <$cgroups/b/cgroup.procs; do sleep 0.2; done

actions=(switch_scheduler kill_group write_setting reshape)
for i in "${!actions[@]}"; do
    (
        set +e
        trap - ERR EXIT
        RANDOM=$((seed * 10 + i)) done=0
        until [[ -e $TMPDIR/stop ]]; do
            "${actions[i]}" && done=$((done + 1))
        done
        echo $done >"$TMPDIR/${actions[i]}"
    ) &
done
check "every byte verified" wait $fio_pid
: >"$TMPDIR/stop"
wait
for action in "${actions[@]}"; do
    check_range "$action, times" "$(<"$TMPDIR/$action")" 1
done

umount /run/fs
check "the file system is clean" e2fsck -fp /dev/modela

# The disk goes while groups are held back on it.
disk=sda
tune strict_guarantees 1
for name in a b; do
    (in_group $name /run/busybox dd if=/dev/sda of=/dev/null bs=4k iflag=direct 2>/dev/null) &
done
sleep 0.5
echo 1 >/sys/block/sda/device/delete
wait
# The module waits for every group to be freed.
check "the module unloads" rmmod model_disk wfq
