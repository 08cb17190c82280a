#!/bin/bash
# SPDX-License-Identifier: MIT
# The experiment `programs` measures what the model disk is known to do, and leaves nothing behind.
# PostgreSQL and gdb take too long here; `make bench-programs` runs them.
. tests/guest/lib.sh

model_disk hdd
mkfs.ext4 -q -E nodiscard,assume_storage_prezeroed=1 /dev/modela 2G
mount /dev/modela /mnt
dir="/mnt/it's: a #\$dir"
mkdir "$dir"
echo precious >"$dir/mine"
cd "$TMPDIR"

state() {
    grep -o '\[.*\]' /sys/block/modela/queue/scheduler
    cat /proc/sys/vm/dirty_*{ratio,bytes} /sys/fs/cgroup/cgroup.subtree_control "$dir/mine"
    echo /sys/fs/cgroup/*/ "$dir"/*
}
before=$(state)
restored() { diff <(echo "$before") <(state); }
# figure LIST WORKLOAD FILTER
figure() { jq ".$1[] | select(.workload == \"$2\") | $3" run.json; }

mkdir without-gdb
ln -s "$(type -P wfq-bench)" /usr/bin/{dd,tar,rm,find,stdbuf} without-gdb
bench=(env PATH="$PWD/without-gdb" wfq-bench run --dir "$dir" --file-size 16MiB --repetitions 1
    --warmup 0.2 --duration 1 --policies mq-deadline --output run.json)

"${bench[@]}" --programs start,log/dd/one-cgroup,sqlite/rm/two-cgroups,log/find/two-cgroups >report
check "a missing program is reported" grep -q 'start is unavailable: .*gdb' report
check "the others are run" jq -e '.complete and (.program_runs | length) == 3' run.json
check_range "dd alone, MB/s, on a disk of 150" \
    "$(figure program_solos dd .neighbour_rate) / 1e6" 60 170
# From the cache, either would do tens of thousands a second.
for walker in rm find; do
    check_range "$walker reads its tree from the disk, entries a second" \
        "$(figure program_solos $walker .neighbour_rate)" 50 5000
done
check_range "a commit of SQLite's takes several seeks, ms" \
    "$(figure program_solos sqlite .program.median_ms)" 16 300
check_range "the log's operations fill the window" \
    "$(figure program_solos log '.program | .per_second * .mean_ms') / 1000" 0.8 1.01
check_range "dd slows the log, times" \
    "$(figure program_runs log/dd/one-cgroup '.program.mean_ms / .program_alone.mean_ms')" 1.5
check "the weights give the share" \
    test "$(figure program_runs sqlite/rm/two-cgroups .share)" = 0.75
check "the machine is as it was" restored

programs=$dir/wfq-bench-data/wfq-programs
"${bench[@]}" --programs sqlite/tar/one-cgroup,sqlite/rm/one-cgroup --replace 2>log &
until [[ -s $programs/output && -d $programs/tree-to-remove ]] || ! kill -0 $!; do
    sleep 0.05
done
check "rm gets a tree of its own, beside tar's" ls -d "$programs"/{tree/0,tree-to-remove}
# A child that is waiting for the disk outlives its parent for a moment.
kill -KILL $!
wait $! || true
wfq-bench run --restore
check "and is again, after kill -9" restored
