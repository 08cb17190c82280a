#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --clock real --cpus 4
# Tasks are killed, stopped and frozen while they sleep in wfq for a tag.
. tests/guest/stress/stress.bash
# Slow, so that requests pile up however slow the CPUs are.
model_disk hdd 1 size_gb=1 tags=4
use_wfq modela
group waiting 1

# Leaves a crowd of readers in `readers`, and succeeds once one is asleep in wfq.
crowd_waits() {
    local i pid place
    readers=()
    # More than the queue has tags, since on a slow host the other groups' work has ended by now.
    for i in {1..10}; do
        (in_group waiting /run/busybox dd if=/dev/modela of=/dev/null bs=4k skip="${i}0000" \
            iflag=direct) &
        readers+=($!)
    done
    for i in {1..200}; do
        sleep 0.05
        for pid in "${readers[@]}"; do
            read -r place <"/proc/$pid/wchan"
            [[ $place != admit* && $place != wait_for_[qs]* ]] || return 0
        done
    done
    return 1
}

freeze_crowd() {
    echo 1 >$cgroups/waiting/cgroup.freeze
    until grep -q 'frozen 1' $cgroups/waiting/cgroup.events; do sleep 0.1; done
    switch_disk modela && switch_disk modela
}

# Each must leave the disk able to freeze, which waits for every request and every waiter.
disturb_waiters() {
    local status=0 how
    for how in kill stop freeze; do
        crowd_waits || status=1
        case $how in
        stop) kill -STOP "${readers[@]}" && switch_disk modela && switch_disk modela ;;
        freeze) freeze_crowd ;;
        esac || status=1
        kill -9 "${readers[@]}"
        wait "${readers[@]}" 2>/dev/null
        echo 0 >$cgroups/waiting/cgroup.freeze
    done
    return $status
}

start_verifying --ioengine=libaio --direct=1 --iodepth=8 --filename=/dev/modela \
    --name=a --cgroup=a --verify_backlog=4 --iodepth=2 \
    --name=b --cgroup=b --offset=16m
repeat_while_verifying disturb_waiters
check_nothing_is_left
