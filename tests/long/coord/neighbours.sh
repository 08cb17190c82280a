#!/bin/bash
# SPDX-License-Identifier: MIT
# What a job pays for the client, and for a neighbour that is suspended or makes a long call, on the
# kernel's NFS. Needs build/bin/timed_reads. Writes /run/out/neighbours.json.
. tests/guest/lib.sh
. tests/guest/coord/nfs.lib

model_disk hdd
mount_nfs
cd "$TMPDIR"
mkfifo listening
wfq-coord serve --listen :0 >listening &
read -r _ _ server <listening
as=(wfq-coord run --server "$server" --path /run/nfs --job)
dd if=/dev/zero of=/run/export/data bs=4M count=64 oflag=direct status=none
reader=(dd if=/run/nfs/data of=/dev/null iflag=direct status=none)

# count JOB FIELD
count() {
    wfq-coord status --server "$server" --json |
        jq --arg job "$1" "[.jobs[] | select(.name == \$job) | .$2] | add // 0"
}

"${as[@]}" long --weight 1 -- "${reader[@]}" bs=256M count=1 &
long=$!
until (($(count long requests) > 0)); do sleep 0.05; done
"${as[@]}" beside-long --weight 10000 -- "${reader[@]}" bs=64k count=1
check "the long call outlasted its neighbour" kill -0 $long
wait $long

ranks=()
for rank in {0..11}; do
    "${as[@]}" suspended -- "${reader[@]}" bs=1M skip=$((rank * 8)) &
    ranks+=($!)
done
until (($(count suspended clients) == 12)); do sleep 0.1; done
kill -STOP "${ranks[@]}"
"${as[@]}" beside-suspended -- "${reader[@]}" bs=64k count=1
disown "${ranks[@]}"
kill -KILL "${ranks[@]}"

head -c 4M /run/nfs/data >/dev/null
alone=$(timed_reads /run/nfs/data)
coordinated=$("${as[@]}" cached -- timed_reads /run/nfs/data)

long_wait=$(count beside-long longest_wait_seconds)
suspended_wait=$(count beside-suspended longest_wait_seconds)
check_range "seconds behind a long call" "$long_wait" 0 0.2
check_range "seconds behind a suspended job" "$suspended_wait" 0 2.2
check_range "a cached read over one alone" "$coordinated / $alone" 0 2
cat >/run/out/neighbours.json <<END
{"kernel": "$(uname -r)", "long_wait": $long_wait, "suspended_wait": $suspended_wait,
 "alone_ns": $alone, "coordinated_ns": $coordinated}
END
