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

# Two synchronous readers, until the heavier has finished.
for name in light heavy; do
    dd if=/dev/zero of=/run/export/$name bs=4M count=40 oflag=direct status=none
done
as light --weight 1 -- dd if=/run/nfs/light of=/dev/null bs=1M status=none &
as heavy --weight 3 -- dd if=/run/nfs/heavy of=/dev/null bs=1M status=none
wfqctl coord status --server "$server" --json >status.json

light=$(count light read_bytes)
check_range "weight 1 against 3, in percent" "100 * $light / ($light + $(count heavy read_bytes))" 20 30
for job in cp dd tar fio; do
    check_range "$job's reads were coordinated" "$(count $job read_bytes)" 2000000
    check_range "$job's writes were coordinated" "$(count $job written_bytes)" 2000000
done
