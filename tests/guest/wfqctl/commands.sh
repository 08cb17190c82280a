#!/bin/bash
# SPDX-License-Identifier: MIT
# Every command but the daemon, against the real module.
. tests/guest/lib.sh
. tests/guest/wfqctl/load.bash

model_disk ssd 2
queue=/sys/block/modela/queue
number=$(</sys/block/modela/dev)
echo none >$queue/scheduler
echo mq-deadline >/sys/block/modelb/queue/scheduler
mkdir -p $cgroups/slice/{db.service,backup}
finds() {
    json "any(.findings[]; .check == \"$1\")" wfqctl doctor --json --interval 10ms "${@:2}"
}

check "a weight needs the module" refuses "not loaded" wfqctl weight db 300 >/dev/null 2>&1
check "doctor: not selected" refuses "modela uses none" wfqctl doctor modela
check "doctor: io controller off" finds io-controller --group db

modprobe dm-mod
printf '0 204800 linear /dev/modela 0\n204800 204800 linear /dev/modelb 0\n' |
    dmsetup create vg-data --noudevsync
dmsetup mknodes
mkfs.ext4 -q -O ^has_journal /dev/mapper/vg-data 8M
mkdir /run/mnt
mount /dev/mapper/vg-data /run/mnt
check "enable finds the disks beneath a folder" \
    json '[.disks[] | .disk, .to] == ["modela", "wfq", "modelb", "wfq"]' wfqctl enable --json /run/mnt
check "and the kernel agrees" grep -q '\[wfq\]' $queue/scheduler
check "doctor: stacked" finds stacked-device vg/data
umount /run/mnt
check "disable goes back" says "wfq -> mq-deadline" wfqctl disable /dev/modelb

wfqctl weight db 300 >/dev/null 2>&1
check "weight turns the controllers on" grep -q 'io memory' $cgroups/slice/cgroup.subtree_control
wfqctl weight db 700 --disk modelb >/dev/null 2>&1
check "weights read back" json '.weight == 300 and .disks == {modelb: 700}' wfqctl weight --json db
check "setting one names the competition" says "in /slice with backup (100)" wfqctl weight db 300
check "a bad weight is refused" refuses "1 to 10000" wfqctl weight db 10001
check "tree shows what is owed" \
    json '[.disks[0].groups[].owed_all_busy] == [1, 1, 0.25, 0.75]' wfqctl tree --json

check "tune takes units" json '.disks[0] | .toggles.quantum == 65536 and .model.mode == "auto"
    and .toggles.slice_idle_us == 500' wfqctl tune --json modela quantum=64KiB slice_idle=0.5ms
check "tune refuses a bad value" refuses "refuses" wfqctl tune modela quantum=0 cost=money
check "and applies none" grep -qx 65536 $queue/iosched/quantum
read -r _ figure _ <$queue/iosched/model
check "tune pins the model" says pinned wfqctl tune modela "${figure%=*}=400"
wfqctl tune modela model=auto quantum=0 slice_idle=8 >/dev/null

"${deep_reader[@]}" --runtime=1ms
start_in_group slice/db.service "${deep_reader[@]}" --runtime=100
start_in_group slice/backup "${deep_reader[@]}" --runtime=100 --offset=32G
eventually grep -q 'rios=[0-9]\{3\}' $cgroups/slice/backup/io.stat
# Before it knows a price, wfq may give turns of 40 ms, which would show in half a second.
sleep 1
check "top shows the share got beside the share owed" \
    json '.disks[0].groups[] | select(.group == "/slice/db.service") |
          .owed == 0.75 and .got > 0.7 and .got < 0.8' wfqctl top --json --count 1 --interval 0.5
check "top is plain text when piped" says "    db.service  " wfqctl top --count 1 --interval 0.1
check "doctor finds nothing wrong" json '. == {ok: true, findings: []}' \
    wfqctl doctor --json --interval 0.2
check "why names who took the disk, and the weight that would help" json '
    (.disks[0] | .owed == 0.25 and .time.held > 0.3 and .time.device > 0.3 and
        (.taken_by[0] | .group == "/slice/db.service" and .processes[0].name == "fio")) and
    .advice[0].command == "wfqctl weight /slice/backup 900"' wfqctl why backup --json --interval 0.5
wfqctl doctor --interval 10ms --bundle "$TMPDIR/bundle" >/dev/null 2>&1 || true
check "a bundle has the model" \
    json '.settings["/sys/block/modela/queue/iosched/model"] | startswith("mode=")' cat "$TMPDIR/bundle"
read -r pid <$cgroups/slice/backup/cgroup.procs
check "a process names its group" says /slice/backup wfqctl weight "$pid"
stop_groups slice

echo "$number rbps=1000000" >$cgroups/slice/io.max
echo "$number enable=1" >$cgroups/io.cost.qos
wfqctl weight slice 200 >/dev/null
check "doctor: limits, a lone group and no contention" \
    json '[.findings[].check] == ["io-cost", "io-max", "no-sibling", "no-contention"]' \
    wfqctl doctor --json --interval 10ms
wfqctl doctor --json --interval 0 | jq -r '.findings[].fix' | bash || true
check "its fixes work" says "Found nothing" wfqctl doctor --interval 0
nobody=(setpriv --reuid 65534 --regid 65534 --clear-groups "$TMPDIR/wfqctl")
install "$(command -v wfqctl)" "$TMPDIR/wfqctl"
check "doctor: privileges" says "as root" "${nobody[@]}" doctor --interval 0
check "top without privileges" refuses "CAP_BPF" "${nobody[@]}" top --count 1

# shellcheck disable=SC2016 # for the inner shell
check "run gives the weight, and passes words whole" says "default 42 [a,b] -- -w top" \
    wfqctl run --weight 42 -- sh -c \
    'echo "$(cat /sys/fs/cgroup$(cut -d: -f3 /proc/self/cgroup)/io.wfq.weight)" "$@"' sh '[a,b]' -- -w top
status_of() {
    "$@" && echo "status 0" || echo "status $?"
}
check "run passes the status on" says "status 3" status_of wfqctl run -w 5 -- sh -c 'sleep 999 & exit 3'
check "run of a missing program" says "status 127" status_of wfqctl run -w 5 -- nosuchprogram
# shellcheck disable=SC2016
check "run passes signals on" says "status 143" \
    status_of wfqctl run -w 5 -- sh -c 'kill $PPID; exec sleep 999'
echo 1G >$cgroups/slice/backup/memory.max
check "run names the limits that it leaves" says "memory.max of /slice/backup" \
    in_group slice/backup wfqctl run -w 5 -- true
check "run cleans up" fails compgen -G "$cgroups/wfq-run-*"

# What systemd does at a reload, to a slice in which no unit asks for the controller.
mkdir -p $cgroups/system.slice/_io.service
take_io_away() {
    echo -io >$cgroups/system.slice/cgroup.subtree_control
} 2>/dev/null
wfqctl weight io.service 500 >/dev/null 2>&1
check "a weight keeps the io controller on" fails take_io_away
wfqctl weight io.service --reset >/dev/null
check "until it is reset" take_io_away

check "persisting needs an id" refuses "no id" wfqctl enable --persist modelb
check "and changes nothing without one" grep -q '\[mq-deadline\]' /sys/block/modelb/queue/scheduler
check "disable --all" says "modela: wfq -> none" wfqctl disable --all
