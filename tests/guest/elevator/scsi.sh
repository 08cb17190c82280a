#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --timeout 200
# kernels: 6.1 6.12
# wfq follows the device's depth, and passthrough commands that hang hold nobody up. Then the disk
# goes, while its queue is freezing and its weight is being written.
. tests/guest/jobs.sh
modprobe -a sd_mod scsi_debug
for scan in /sys/class/scsi_host/*/scan; do
    echo '0 0 0' >"$scan"
done
disk=sda
until [[ -b /dev/sda ]]; do sleep 0.1; done
scheduler wfq
group a 100
group b 100
device=$(</sys/block/sda/dev)
driver=/sys/bus/pseudo/drivers/scsi_debug

# held_at DEPTH sets `sum` to the microseconds, of half a second, that a's reads are then held.
held_at() {
    echo "$1" >/sys/block/sda/device/queue_depth
    sleep 0.2
    stat_of a held_depth_us
    local before=$sum
    sleep 0.5
    stat_of a held_depth_us
    sum=$((sum - before))
}
job a deep --bs=4k --iodepth=16 --size=4m
start_jobs 0.1
held_at 2
check_range "16 reads on a device that takes 2: held, us" "$sum" 400000
held_at 32
check_range "and once it takes 32" "$sum" 0 50000
stop_jobs

echo 16 >/sys/block/sda/queue/nr_requests
group stuck 100
job stuck random --ioengine=sg --direct=0 --size=4m --numjobs=14
start_jobs 0.3
# The disk ignores every command while it has this option.
echo 4 >$driver/opts
echo 1 >$driver/every_nth
sleep 0.5
echo 0 >$driver/opts
check_range "commands that hang" "$(grep -c . /sys/kernel/debug/block/sda/hctx0/busy)" 14 14
began=$EPOCHREALTIME readers=()
for name in a b; do
    (in_group $name dd if=/dev/sda of=/dev/null bs=4k count=10 iflag=direct status=none) &
    readers+=($!)
done
wait "${readers[@]}"
check_range "beside them: seconds for two groups to read" "$EPOCHREALTIME - $began" 0 1
stop_jobs 2>/dev/null

# The freeze waits 3 s for this read. Each step may be refused, but must end.
echo 750 >$driver/delay
dd if=/dev/sda of=/dev/null bs=4k count=1 iflag=direct status=none &
sleep 0.3
echo 8 >/sys/block/sda/queue/nr_requests &
sleep 0.3
echo "$device 200" >$cgroups/a/io.wfq.weight &
sleep 0.3
echo 1 >/sys/block/sda/device/delete &
sleep 15
check "nothing is left waiting" test -z "$(jobs -r)"
check "the disk has gone" test ! -e /sys/block/sda
