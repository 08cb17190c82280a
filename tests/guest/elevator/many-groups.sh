#!/bin/bash
# SPDX-License-Identifier: MIT
# Shares hold with more active groups than tags, among 1,000 idle ones, in a tree 8 deep.
# guest: --append slab_nomerge
. tests/guest/jobs.sh
model_disk ssd
scheduler wfq
group idle 100
echo +io >$cgroups/idle/cgroup.subtree_control
mkdir $cgroups/idle/{1..1000}

slab_bytes() {
    awk '/^(kmalloc-[0-9k]+|wfq_blkg) / { sum += $2 * $4 } END { print sum }' /proc/slabinfo
}
# Gives each one its state on this disk, as its first request would.
for idle in "$cgroups"/idle/*/; do
    echo "$(</sys/block/modela/dev) rbps=max" >"$idle/io.max"
done
scheduler mq-deadline
# The kernel frees after an RCU grace period, and in batches 5 s apart.
sleep 12
without=$(slab_bytes)
scheduler wfq
with=$(slab_bytes)
check_range "bytes for each group and disk" "($with - $without) / 1000" 256 2304

job idle/1 random --bs=128k
start_jobs 0.1
measure 0.2 idle/1
stop_jobs
alone=${mbps[total]}

deep=deep
group $deep 1000
for _ in {2..8}; do
    deep+=/d
    group $deep 100
done
job $deep deep --iodepth=8
names=()
for i in {1..99}; do
    # 33 groups each of weight 20, 30 and 40
    group "g$i" $((20 + i % 3 * 10))
    job "g$i" random --bs=128k
    names+=("g$i")
done
start_jobs 1
measure 3 $deep "${names[@]}"
stop_jobs
check_range "the guarantee 8 levels down" "${mbps[$deep]} / 470 * 3970 / 1000" 0.9
ratios=''
for i in {1..99}; do
    ratios+="print ${mbps[g$i]} / $alone * 3970 / $((20 + i % 3 * 10));"
done
ratios=$(awk "BEGIN { $ratios }" | sort -g)
check_range "the least guarantee of 99" "${ratios%%$'\n'*}" 0.9
check_range "total MB/s" "${mbps[total]}" 440
