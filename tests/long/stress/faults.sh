#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --clock real --cpus 4 --disk scsi --append rcupdate.rcu_expedited=1
# I/O errors, time-outs, requeues, disks that vanish, and each allocation failing in turn.
. tests/guest/stress/stress.bash
model_disk ssd 4 size_gb=1
set_figures modela requeue_every=7 lose_every=211
set_figures modelb fail_every=13
echo 200 >/sys/block/modela/queue/io_timeout
use_wfq modela modelb modelc modeld sda
for kind in failslab fail_page_alloc; do
    echo N >/sys/kernel/debug/$kind/ignore-gfp-wait
    echo 0 >/sys/kernel/debug/$kind/verbose
done

# read_disk GROUP DISK, until it fails.
read_disk() {
    (in_group "$1" /run/busybox dd if="/dev/$2" of=/dev/null bs=4k iflag=direct 2>/dev/null)
}

error_reaches_the_reader() {
    read_disk a modelb &
    ! read_disk b modelb && ! wait $!
}

remove_disk() {
    local name=(/sys/bus/scsi/devices/*/block/sd*)
    use_wfq "${name[0]##*/}"
    tune strict_guarantees $((RANDOM % 2))
    read_disk a "$disk" &
    read_disk b "$disk" &
    while [[ -e /sys/block/$disk ]]; do
        ((RANDOM % 2)) || switch_disk "$disk"
        sleep 0.3
    done &
    sleep "1.$RANDOM"
    try 1 "/sys/block/$disk/device/delete"
    wait
    echo '0 0 0' >/sys/class/scsi_host/host0/scan
    until compgen -G '/sys/bus/scsi/devices/*/block/sd*' >/dev/null; do sleep 0.1; done
}

# failing_in_turn COMMAND... fails its first allocation, then its second, and so on to its last.
failing_in_turn() {
    local nth left=0 control
    for ((nth = 1; left == 0 && nth < 300; nth++)); do
        exec {control}<>/proc/self/fail-nth
        echo $nth >&$control
        "$@"
        read -r left </proc/self/fail-nth || left=0
        echo 0 >&$control
        exec {control}>&-
        undo
    done 2>/dev/null
    ((nth > 3))
}

read_a_byte() {
    read -r -d '' _ </dev/modeld
}

fail_allocations() {
    local device
    read -r device </sys/block/modelc/dev
    undo() { try none /sys/block/modelc/queue/scheduler; }
    undo
    failing_in_turn try wfq /sys/block/modelc/queue/scheduler || return
    use_wfq modelc
    undo() { try auto /sys/block/modelc/queue/iosched/model; }
    failing_in_turn try read_mbps=100 /sys/block/modelc/queue/iosched/model || return
    undo() { rmdir $cgroups/new; }
    failing_in_turn mkdir $cgroups/new || return
    undo() { try "$device default" $cgroups/a/io.wfq.weight; }
    failing_in_turn try "$device 5" $cgroups/a/io.wfq.weight || return
    # A cgroup's first request makes its group on the disk.
    undo() {
        try 0 $cgroups/cgroup.procs
        rmdir $cgroups/first
        mkdir $cgroups/first && try 0 $cgroups/first/cgroup.procs
    }
    undo 2>/dev/null
    failing_in_turn read_a_byte
}

start_verifying --ioengine=libaio "${async[@]}" \
    --name=a --cgroup=a --filename=/dev/modela \
    --name=b --cgroup=b --filename=/dev/modela --offset=64m \
    --name=c --cgroup=b --filename=/dev/modelc --iodepth=2
repeat_while_verifying error_reaches_the_reader remove_disk fail_allocations
check_nothing_is_left
