#!/bin/bash
# SPDX-License-Identifier: MIT
# kernels: 6.1 6.12 7
# The files' syntax, bad values, merging, several disks and unloading.
. tests/guest/jobs.sh
model_disk ssd 2
scheduler wfq
disk=modelb scheduler wfq
dev=$(</sys/block/modela/dev)
iosched=/sys/block/modela/queue/iosched
weight=$cgroups/a/io.wfq.weight
mkdir $cgroups/a

reads_as() {
    [[ $(<"$1") == "$2" ]]
}

# refused FILE ERROR VALUE...
refused() {
    local before value
    before=$(<"$1")
    for value in "${@:3}"; do
        [[ $( (echo "$value" >"$1") 2>&1) == *"$2"* ]] && reads_as "$1" "$before" || return 1
    done
}

invalid='Invalid argument' range='out of range'
check "the default weight is 100" reads_as $weight 'default 100'
echo 7 >$weight
check "N" reads_as $weight 'default 7'
echo 'default  10000' >$weight
echo "$dev 1" >$weight
check "default N, and MAJ:MIN N" reads_as $weight $'default 10000\n'"$dev 1"
check "weights out of range" refused $weight "$range" 0 10001 "$dev 0" 'default 99999999999' '9999:0 5'
check "malformed weights" refused $weight "$invalid" '' x -1 1.5 default '5 5' "$dev" "$dev 5 5" ':1 5'
check "a disk that is not there" refused $weight 'No such device' '250:250 5'
# Debian 13 has no addpart, so this writes a DOS table with one partition of 1 MiB.
{ printf '\0\0\0\0\x83\0\0\0\0\x08\0\0\0\x08\0\0' && head -c 48 /dev/zero && printf '\x55\xaa'; } |
    dd of=/dev/modelb bs=1 seek=446 conv=fsync status=none
partx --add /dev/modelb
check "a partition" refused $weight 'No such device' "$(</sys/block/modelb/modelb1/dev) 5"
partx --delete /dev/modelb

# As the daemon's unit does, with DevicePolicy=closed.
write_without_devices() (
    mkdir "$TMPDIR/devices"
    mount -t cgroup -o devices none "$TMPDIR/devices"
    mkdir "$TMPDIR/devices/closed"
    echo a >"$TMPDIR/devices/closed/devices.deny"
    echo 0 >"$TMPDIR/devices/closed/cgroup.procs"
    ! test -r /dev/modela && echo "$1" >$weight
)
check "a disk's weight needs no access to the disk" write_without_devices "$dev 1"
scheduler none
scheduler wfq
check "a disk's weight outlasts a change of scheduler" grep -qx "$dev 1" $weight
echo "$dev default" >$weight
check "MAJ:MIN default" reads_as $weight 'default 10000'

for file in quantum slice_idle slice_idle_us strict_guarantees; do
    check "$file out of range" refused $iosched/$file "$range" 4000000000 99999999999999999999
    check "$file malformed" refused $iosched/$file "$invalid" '' -1 1x '1 1'
done
check "cost malformed" refused $iosched/cost "$invalid" '' byte 1
tune slice_idle 3
check "slice_idle and slice_idle_us are one setting" reads_as $iosched/slice_idle_us 3000
check "each disk has its own" reads_as /sys/block/modelb/queue/iosched/slice_idle_us 8000
tune model 'read_mbps=123 write_1m_ns=5000/6000'
pinned=$(<$iosched/model)
check "a model pins" grep -q '^mode=pinned read_mbps=123 .*write_1m_ns=5000/6000' $iosched/model
check "model malformed" refused $iosched/model "$invalid" '' x 'read_mbps=5 x=1' read_4k_ns=500 \
    write_512k_ns=500/500
check "model out of range" refused $iosched/model "$range" read_mbps=0 'read_mbps=5 read_4k_ns=0/0'
tune model auto
tune model "$pinned"
check "a model reads back in" reads_as $iosched/model "$pinned"
tune model auto

(in_group a dd if=/dev/modela of=/dev/null bs=64k count=10 iflag=direct status=none)
(in_group a dd of=/dev/modela if=/dev/zero bs=4k count=3 oflag=direct status=none)
(in_group a blkdiscard -f -l 1M /dev/modela 2>/dev/null)
check "io.wfq.stat counts" grep -Eq "^$dev rbytes=[0-9]+ wbytes=12288 dbytes=1048576 rios=[0-9]+ \
wios=3 dios=1 price=[1-9][0-9]* held_us=[0-9]+ share=" $cgroups/a/io.wfq.stat

group b 100
group a 100
echo "$dev 300" >$weight
echo "$(</sys/block/modelb/dev) 300" >$cgroups/b/io.wfq.weight
for name in a b; do
    job $name deep
    job $name deep --filename=/dev/modelb
done
# Both disks are new to wfq, which takes turns until it has learnt them.
start_jobs 0.6
measure 0.3 a b
label=modela check_share a 75 2
disk=modelb measure 0.3 a b
label='modelb, at the same time' check_share a 25 2
stop_jobs

# Only Linux 7 and later have this file.
queue=/sys/block/modela/queue
if [[ -e $queue/async_depth ]]; then
    scheduler none
    scheduler wfq
    check "no limit on writes is left from the last scheduler" cmp $queue/{async_depth,nr_requests}
    echo 2 >$queue/async_depth
    check "writers finish under a low async_depth" fio --name=w --filename=/dev/modela --rw=randwrite \
        --direct=1 --ioengine=libaio --iodepth=8 --numjobs=4 --size=256k --output="$TMPDIR/log"
    cat $queue/nr_requests >$queue/async_depth
fi

job a deep --rw=write --bs=4k --iodepth=256
job b deep
start_jobs 0.2
stop_jobs
check_range "adjacent writes are merged" "$(awk '{ print $6 }' /sys/block/modela/stat)" 1000

check "the module stays while in use" fails rmmod wfq 2>/dev/null
rmdir $cgroups/a
scheduler none
rmmod model_disk wfq
check "unloading removes the files" test ! -e $cgroups/b/io.wfq.weight
