#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --clock real --cpus 4 --disk scsi
# guest: --append "slub_debug=FZP,kmalloc-* slab_nomerge rcupdate.rcu_expedited=1 null_blk.nr_devices=0"
# kernels: 6.1 6.12
# Verified I/O while schedulers, cgroups, tunables, tags, queues, CPUs and the module change.
. tests/guest/stress/stress.bash
model_disk ssd 2 write_cache=1 queues=2 shared_tags=1 tags=16 size_gb=1
set_figures modela requeue_every=97 flush_us=100
set_figures modelb requeue_every=89 lose_every=701
echo 200 >/sys/block/modelb/queue/io_timeout
null_disk nullb0 hw_queue_depth=1 irqmode=2 completion_nsec=200000
null_disk nullb1 hw_queue_depth=8 submit_queues=2
mount_new ext4 modela
disks=(modela modelb sda nullb0 nullb1)
use_wfq "${disks[@]}"
mount -o remount,favordynmods $cgroups

# on_disk DISK COMMAND... Linux 6.12 oopses if any scheduler is selected on a disk whose number of
# queues is changing.
on_disk() {
    local status=0
    until [[ $1 != nullb1 ]] || mkdir "$TMPDIR/nullb1" 2>/dev/null; do sleep 0.05; done
    "${@:2}" || status=$?
    [[ $1 != nullb1 ]] || rmdir "$TMPDIR/nullb1"
    return $status
}

switch_scheduler() {
    while [[ -d $TMPDIR/unloading ]]; do sleep 0.1; done
    pick "${disks[@]}"
    on_disk "$picked" switch_disk "$picked"
}

# The group goes while its reads are queued and its pages are dirty.
remove_group() {
    local path=$cgroups/short$RANDOM
    mkdir "$path" 2>/dev/null || return
    try $((RANDOM % 10000 + 1)) "$path/io.wfq.weight"
    try "$wanderer" "$path/cgroup.procs"
    try 0 "$path/cgroup.procs"
    printf '%8000s' '' >>"/run/modela/dirty$((RANDOM % 8))"
    ((RANDOM % 16)) || : >"/run/modela/dirty$((RANDOM % 8))"
    sleep 0.01
    try 0 $cgroups/cgroup.procs
    try "$wanderer" $cgroups/cgroup.procs
    rmdir "$path"
}

# A parent, too, goes before its child's requests have ended.
remove_family() {
    local path=$cgroups/family$RANDOM worker
    mkdir -p "$path/child" || return
    try '+io +memory' "$path/cgroup.subtree_control"
    (
        echo 0 >"$path/child/cgroup.procs"
        exec /run/busybox dd if=/dev/modelb of=/dev/null bs=64k iflag=direct status=none
    ) &
    worker=$!
    sleep 0.3
    until try "$worker" $cgroups/a/cgroup.procs && rmdir "$path/child" 2>/dev/null; do
        sleep 0.1
    done
    rmdir "$path"
    kill -9 "$worker"
    wait "$worker" 2>/dev/null
    # It cannot be turned off while a family has it on.
    try -io $cgroups/cgroup.subtree_control && try +io $cgroups/cgroup.subtree_control && sleep 3
}

write_setting() {
    sleep 0.05
    read -r _ 2>/dev/null <$cgroups/a/io.wfq.stat
    pick "${disks[@]}"
    disk=$picked
    local files=("/sys/block/$disk/queue/iosched/"* "$cgroups"/*/io.wfq.weight) file device
    pick "${files[@]}"
    file=$picked
    read -r device <"/sys/block/$disk/dev"
    pick 0 1 1 100 10000 100000 268435456 18446744073709551616 -1 x '' bytes time auto auto \
        read_mbps=1 'read_mbps=1000000 switch_ns=25000000' randread_4k_ns=50/4000000000 \
        "$device $RANDOM" "$device default" : "$device"
    try "$picked" "$file"
}

# Not the shared tags: under `none`, a lost request beyond their new end never times out.
resize_queues() {
    sleep 2
    pick 4 8 32 64
    try "$picked" /sys/block/sda/queue/nr_requests
    pick 1 2 3
    on_disk nullb1 try "$picked" /sys/kernel/config/nullb/nullb1/submit_queues
}

unplug_cpu() {
    sleep $((seconds < 60 ? 4 : 15))
    pick /sys/devices/system/cpu/cpu[123]/online
    try 0 "$picked" && try 1 "$picked"
}

# At first it races with switch_scheduler, which can bring the module back into use.
reload_module() {
    local name tries=0
    sleep $((seconds < 60 ? 3 : 30))
    until rmmod wfq 2>/dev/null; do
        ((++tries != 2)) || mkdir "$TMPDIR/unloading"
        for name in "${disks[@]}"; do
            on_disk "$name" try none "/sys/block/$name/queue/scheduler"
        done
    done
    rmdir "$TMPDIR/unloading" 2>/dev/null
    modprobe wfq
}

# In bursts, since emulated CPUs that never rest leave little time for the changes.
bursts=(--nice=19 --thinktime=100ms --thinktime_blocks=32 --thinktime_blocks_type=issue)
# On a debug kernel the changes use all of the CPUs, and would keep fio from ever ending.
[[ ! -e /sys/kernel/debug/kmemleak ]] || bursts[0]=--nice=-10
fio --name=wanderer "${bursts[@]}" --thinktime=20ms --thinktime_blocks=8 --thread \
    --filename=/dev/modelb:/dev/nullb0 --ioengine=libaio --direct=1 --iodepth=8 --rw=randread \
    --offset=32m --size=16m --time_based --runtime=1d --eta=never --output=/dev/null &
wanderer=$!
start_verifying "${bursts[@]}" --bsrange=4k-32k \
    --name=buffered --cgroup=a --filename=/run/modela/a --fsync=32 \
    --name=synced --cgroup=b --filename=/run/modela/b --direct=1 --sync=1 \
    --name=aio --cgroup=b --filename=/dev/modelb --ioengine=libaio "${async[@]}" \
    --name=scsi --cgroup=b --filename=/dev/sda --ioengine=libaio "${async[@]}" --prioclass=3 \
    --name=uring --cgroup=a --filename=/dev/sda --offset=64m --ioengine=io_uring "${async[@]}" \
    --name=one-tag --cgroup=b --filename=/dev/nullb0 --direct=1 \
    --name=queues --cgroup=a --filename=/dev/nullb1 --ioengine=libaio "${async[@]}"
repeat_while_verifying switch_scheduler switch_scheduler switch_scheduler remove_group remove_group \
    remove_family write_setting resize_queues unplug_cpu reload_module
kill -9 $wanderer
wait $wanderer 2>/dev/null || true

umount /run/modela
check "the file system is clean" e2fsck -fp /dev/modela

# The disk goes while groups are held back on it.
use_wfq sda
tune strict_guarantees 1
for name in a b; do
    (in_group $name /run/busybox dd if=/dev/sda of=/dev/null bs=4k iflag=direct 2>/dev/null) &
done
sleep 0.5
echo 1 >/sys/block/sda/device/delete
wait
check_nothing_is_left
