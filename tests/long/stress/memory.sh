#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --clock real --cpus 4 --memory 1024 --disk virtio
# Swap on the disk that the groups share, with memory short in a cgroup and in the whole machine.
#
# The OOM killer reports with a backtrace.
# guest: --expect 'invoked oom-killer.*?</TASK>'
# Linux 6.12 adds any elevator's sysfs files with the queue frozen. Lockdep reports that when kswapd
# first swaps, and then stops checking, so kswapd comes last. A report that names wfq still fails.
# guest: --expect 'WARNING: possible circ((?!wfq]).)*?elv_register_queue((?!wfq]).)*?</TASK>'
. tests/guest/stress/stress.bash
use_wfq vda
printf '%s\n' ,1G , | sfdisk -q /dev/vda
mkswap -q /dev/vda1
swapon /dev/vda1
mount_new ext4 vda2
group swapping 1
group doomed 1
echo 24M >$cgroups/swapping/memory.max
echo 4M >$cgroups/doomed/memory.max
echo 0 >$cgroups/doomed/memory.swap.max
echo 1 >$cgroups/doomed/memory.oom.group

counter() {
    awk -v name="$1" '$1 == name { print $2 }' /proc/vmstat
}

# The reader dies with the hog, wherever it is waiting.
run_out_of_memory() {
    (in_group doomed /run/busybox dd if=/dev/vda1 of=/dev/null bs=4k iflag=direct) &
    sleep 1
    (in_group doomed /run/busybox dd if=/dev/zero of=/dev/null bs=32M)
    wait $!
    (($? == 128 + 9))
} 2>/dev/null

# Leaves the machine 16 MiB less than it is using.
squeeze_machine() {
    local free before=$(($(counter pgsteal_kswapd) + $(counter pgsteal_direct)))
    free=$(awk '/^MemFree/ { print $2 }' /proc/meminfo)
    echo $((free + 16384)) >/proc/sys/vm/min_free_kbytes
    sleep 3
    echo 8192 >/proc/sys/vm/min_free_kbytes
    sleep 3
    (($(counter pgsteal_kswapd) + $(counter pgsteal_direct) > before))
}

# On a slow host, fio never comes back to the pages that it wrote first.
swap_in() {
    sleep 1
    (in_group swapping /run/busybox dd if=/dev/shm/file of=/dev/null bs=64k)
} 2>/dev/null

for action in run_out_of_memory squeeze_machine; do
    start_verifying \
        --name=swapping --cgroup=swapping --filename=/dev/shm/file --size=48m \
        --verify_backlog=512 --fallocate=none \
        --name=buffered --cgroup=a --filename=/run/vda2/a --size=16m \
        --name=direct --cgroup=b --filename=/run/vda2/b --ioengine=libaio "${async[@]}"
    repeat_while_verifying $action swap_in
done
check_range "pages swapped out" "$(counter pswpout)" 1000
check_range "pages swapped in" "$(counter pswpin)" 1000
rm /dev/shm/file
swapoff /dev/vda1
check_nothing_is_left
