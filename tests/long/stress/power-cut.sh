#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --clock real --cpus 4
# The disk loses its power and its write cache under load. What was synced must be there.
. tests/guest/stress/stress.bash
RANDOM=$seed
model_disk ssd 1 size_gb=1 write_cache=1
set_figures modela flush_us=500 requeue_every=53
use_wfq modela
block=$((16 << 10))
writes=(--directory=/run/modela --rw=write --bs="$block" --verify=crc32c --verify_state_save=0
    --fallocate=none --randseed="$seed" --eta=never --cgroup_nodelete=1)

cut_power() {
    set_figures modela power_off=1
    dd if=/dev/modela of=/dev/null count=1 iflag=direct status=none 2>/dev/null || true
}

set_figures modela volatile_cache=1
yes | dd of=/dev/modela bs=1M count=1 iflag=fullblock oflag=direct status=none || true
cut_power
set_figures modela power_off=0
check_range "of 1 MiB that was not flushed, bytes lost" \
    "$(dd if=/dev/modela bs=1M count=1 iflag=direct status=none | tr -dc '\0' | wc -c)" 500000

for type in ext4 xfs; do
    mount_new $type modela
    fio --output="$TMPDIR/fio.json" --output-format=json "${writes[@]}" --do_verify=0 --size=60m \
        --create_on_open=1 \
        --name=fsync --cgroup=a --fsync=1 --name=osync --cgroup=b --sync=1 \
        --name=direct --cgroup=a --direct=1 --sync=1 \
        --name=flood --cgroup=b --time_based --runtime=1h --fsync=2000 2>/dev/null &
    until [[ -s /run/modela/fsync.0.0 ]]; do sleep 0.2; done
    sleep $((2 + RANDOM % 4))."$RANDOM"
    cut_power
    wait $! || true
    umount /run/modela
    set_figures modela power_off=0
    mount -t $type /dev/modela /run/modela

    for name in fsync osync direct; do
        # The last write's own fsync may be the one that failed.
        synced=$(($(fio_result ".jobs[] | select(.jobname == \"$name\") | .write.io_bytes") - block))
        check_range "$type, $name: bytes synced" $synced $block
        check "$type, $name: they are all there" fio --output=/dev/null "${writes[@]}" \
            --name=$name --rw=read --size=$synced --readonly
    done
    umount /run/modela
    if [[ $type == ext4 ]]; then
        check "ext4 is clean" e2fsck -fn /dev/modela
    else
        check "XFS is clean" xfs_repair -n /dev/modela 2>/dev/null
    fi
done
check_nothing_is_left
