#!/bin/bash
# SPDX-License-Identifier: MIT
# `wfqctl why`, `doctor` and a goal, against causes that are set up on the `ssd` model disk. Figures
# are parts of the time, from 0 to 1, as `why --json` gives them.
# guest: --memory 1024 --timeout 900
. tests/guest/lib.sh
. tests/guest/wfqctl/load.bash

model_disk ssd
set_figures modela read_mbps=100
wfqctl enable modela
make_groups slow rival
"${deep_reader[@]}" --runtime=1ms

# ask GROUP keeps the answer for figure().
ask() {
    sleep 1
    wfqctl why "$1" --interval 1
    wfqctl why "$1" --interval 1 --json >"$TMPDIR/why.json"
}
figure() {
    jq "$1" "$TMPDIR/why.json"
}
advises() {
    check "the first advice is $1" json ".advice[0].cause == \"$1\"" cat "$TMPDIR/why.json"
}

start_in_group slow "${deep_reader[@]}" --runtime=1000
ask slow
advises disk

echo 900 >$cgroups/rival/io.wfq.weight
start_in_group rival "${deep_reader[@]}" --runtime=1000 --offset=32G
ask slow
advises weight
check_range "held, for weight 100 beside 900" "$(figure '.disks[0].time.held')" 0.7
check_range "the reasons for it, over that" "$(figure '.disks[0].time | (.held_for | add) / .held')" 0.95 1.05
figure '.advice[0].command' | jq -r | bash
ask slow
check_range "its share once the advice is taken, which promised 0.75" "$(figure '.disks[0].got')" 0.72 0.78
wfqctl weight slow --reset >/dev/null
stop_groups slow

start_in_group slow "${deep_reader[@]}" --runtime=1000 --iodepth=512 --bs=64k --rw=randread --norandommap
ask slow
check_range "waiting for tags, at depth 512" "$(figure '.disks[0].time.tags')" 0.5
stop_groups slow rival

echo "$(</sys/block/modela/dev) rbps=5000000" >$cgroups/slow/io.max
start_in_group slow "${deep_reader[@]}" --runtime=1000 --ioengine=psync
ask slow
advises io-max
check_range "behind an io.max of a twentieth of the disk" "$(figure .io_max)" 0.85
stop_groups slow

# The rival's reads hold locks that both want, and its limit makes them slow.
echo "$(</sys/block/modela/dev) rbps=max" >$cgroups/slow/io.max
echo "$(</sys/block/modela/dev) rbps=2000000" >$cgroups/rival/io.max
echo 16384 >/sys/block/modela/queue/read_ahead_kb
start_in_group rival dd if=/dev/modela of=/dev/null bs=64M
sleep 0.5
start_in_group slow dd if=/dev/modela of=/dev/null bs=64k
ask slow
advises other-group
check_range "blocked behind another group's throttled reads" "$(figure .blocked_elsewhere)" 0.7
echo "$(</sys/block/modela/dev) rbps=max" >$cgroups/rival/io.max
stop_groups slow rival

# A disk that has all but stopped: the group has requests, and completes none.
printf '[[group]]\nname = "slow"\nmin_bandwidth = "1MB/s"\n' >"$TMPDIR/wfq.toml"
start_daemon --config "$TMPDIR/wfq.toml"
set_figures modela other_us=5000000 random_read_us=5000000
start_in_group slow "${deep_reader[@]}" --runtime=1000 --ioengine=psync
sleep 3
check "the goal of a starved group is neither met nor idle" \
    json '.goals[0].state | IN("adjusting", "unreachable")' wfqctl daemon --status --json
set_figures modela other_us=30 random_read_us=150
stop_groups slow
stop_daemon

mkfs.ext4 -q -O ^has_journal /dev/modela 64M
mkdir /run/mnt
mount /dev/modela /run/mnt
truncate -s 8M /run/mnt/image
modprobe loop
losetup /dev/loop0 /run/mnt/image
check "doctor finds a loop device above the disk" says "losetup --direct-io=on /dev/loop0" \
    wfqctl doctor --interval 0
