#!/bin/bash
# SPDX-License-Identifier: MIT
# Ordinary programs through the coordinator, on the kernel's NFS over the hdd model.
. tests/guest/lib.sh
. tests/guest/coord/nfs.lib

model_disk hdd
mount_nfs
cd "$TMPDIR"
mkfifo listening
wfqctl coord serve --listen :0 >listening &
read -r _ _ server <listening

# as JOB [OPTION...] -- COMMAND...
as() {
    wfqctl coord run --server "$server" --path /run/nfs --timeout 1h --job "$@"
}

# count JOB FIELD
count() {
    jq --arg job "$1" ".jobs[] | select(.name == \$job) | .$2" status.json
}

mkdir original unpacked
head -c 5000000 /dev/urandom >original/data
as cp -- cp original/data /run/nfs/cp
as cp -- cp /run/nfs/cp cp.back
as dd -- dd if=original/data of=/run/nfs/dd bs=4001 conv=fsync status=none
as dd -- dd if=/run/nfs/dd of=dd.back bs=1M iflag=direct status=none
as tar -- tar cf /run/nfs/tar original
as tar -- tar xf /run/nfs/tar -C unpacked
for copy in /run/export/cp cp.back /run/export/dd dd.back unpacked/original/data; do
    check "$copy is identical" cmp original/data "$copy"
done

fio=(fio --name=fio --size=2M --bs=64k --rw=randwrite --ioengine=pvsync --randseed=1
    --verify=pattern --verify_pattern=%o --output=/dev/null)
"${fio[@]}" --filename=fio.plain
check "fio verifies what it wrote" as fio -- "${fio[@]}" --filename=/run/nfs/fio
check "fio's file is identical" cmp fio.plain /run/export/fio

# cold NAME makes a file of 32 MiB that no cache holds.
cold() {
    dd if=/dev/zero of="/run/export/$1" bs=4M count=8 oflag=direct status=none
}

as stdio -- cksum /run/nfs/cp >/dev/null
as within -- cp /run/nfs/cp /run/nfs/within
check "a copy within the prefix is identical" cmp original/data /run/export/within
cold small
as small -- dd if=/run/nfs/small of=/dev/null bs=4k status=none
cold mapped
as mapped -- fio --name=mapped --filename=/run/nfs/mapped --thread --ioengine=mmap --rw=read \
    --bs=1M --output=/dev/null 2>warning
check "a mapped file is warned of" grep -q 'fio moved .* could not see' warning

# Two synchronous readers, until the heavier has finished.
for name in light heavy; do
    dd if=/dev/zero of=/run/export/$name bs=4M count=40 oflag=direct status=none
done
as light --weight 1 -- dd if=/run/nfs/light of=/dev/null bs=1M status=none &
as heavy --weight 3 -- dd if=/run/nfs/heavy of=/dev/null bs=1M status=none
wfqctl coord status --server "$server" --json >status.json

light=$(count light read_bytes)
check_range "weight 1 against 3, in percent" "100 * $light / ($light + $(count heavy read_bytes))" 20 30
check_range "stdio's reads were coordinated" "$(count stdio read_bytes)" 5000000 5000000
check_range "the mapped MiB were measured" "$(count mapped unseen_read_bytes) / 2^20" 24 48
check_range "small reads of a cold file ask for each 128 KiB" "$(count small requests)" 128 512
check_range "and are all seen" "$(count small unseen_read_bytes)" 0 0
for job in cp dd tar fio within; do
    check_range "$job's reads were coordinated" "$(count $job read_bytes)" 2000000
    check_range "$job's writes were coordinated" "$(count $job written_bytes)" 2000000
done
