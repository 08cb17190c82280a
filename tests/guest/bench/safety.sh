#!/bin/bash
# SPDX-License-Identifier: MIT
# However `wfqctl bench` ends, the machine is as it was; and it destroys nothing unasked.
. tests/guest/lib.sh

model_disk ssd 2
modprobe wfq
mkfs.ext4 -q -E nodiscard /dev/modela 400M
mount /dev/modela /mnt
queue=/sys/block/modela/queue
dir="/mnt/it's: a #\$dir"
mkdir "$dir"
echo precious >"$dir/mine"
cd "$TMPDIR"

# Nothing is at its default, and low_latency=0 is the write that can oops the kernel.
echo bfq >$queue/scheduler
echo 0 >$queue/iosched/low_latency
echo 3 >$queue/iosched/slice_idle
echo 40 >$queue/nr_requests
echo 17 >/proc/sys/vm/dirty_ratio
echo "$(</sys/block/modela/dev) enable=0 ctrl=user rlat=7000 min=60" >/sys/fs/cgroup/io.cost.qos

state() {
    grep -o '\[.*\]' $queue/scheduler
    grep -s '' $queue/{nr_requests,wbt_lat_usec,iosched/*} /proc/sys/vm/dirty_*{ratio,bytes} \
        /sys/fs/cgroup/{cgroup.subtree_control,io.cost.*} "$dir/mine"
    echo /sys/fs/cgroup/*/ "$dir"/*
}
before=$(state)
restored() { diff <(echo "$before") <(state); }
changed() { [[ $before != "$(state)" ]]; }
# refuses WORDS COMMAND...
refuses() { ! "${@:2}" 2>error && { grep -q "$1" error || ! cat error; }; }
brief=(--repetitions 1 --duration 0.1 --warmup 0.05 --settle 0)
bench=(wfqctl bench --dir "$dir" --file-size 16MiB "${brief[@]}")
writers=("${bench[@]}" --workloads random/sequential-writers --interferers 1
    --policies "bfq,io.cost,wfq" --output run.json)
until_true() { until "$@"; do kill -0 $!; sleep 0.02; done; }

"${writers[@]}" --dry-run >plan
check "a dry run names the scheduler to come back to" grep -q 'scheduler (bfq)' plan
check "and writes no results" test ! -e run.json
check "too little space is found first" \
    refuses 'MB free' wfqctl bench --dir "$dir" --file-size 1GiB
mkdir /mnt/wfq-bench-data && touch /mnt/wfq-bench-data/theirs
check "somebody else's folder is kept" refuses 'in the way' wfqctl bench --dir /mnt
check "a mounted device is not overwritten" \
    refuses 'mounted' wfqctl bench --device /dev/modela --overwrite /dev/modela
check "nor one that the flag does not name" \
    refuses 'does not name' wfqctl bench --device /dev/modelb --overwrite /dev/modela
check "nor one that a process has open" \
    refuses 'in use by process' wfqctl bench --device /dev/modelb --overwrite /dev/modelb \
    9</dev/modelb
check "none of that changed anything" restored

"${writers[@]}" 2>log &
until_true grep -q enable=1 /sys/fs/cgroup/io.cost.qos
check "a second benchmark is refused" refuses 'another benchmark' "${writers[@]}"
kill -INT $!
check "Ctrl-C is a failure" fails wait $!
check "and restores" restored
check "other settings do not replace its results" refuses "'seed'" "${writers[@]}" --seed 2

"${writers[@]}" 2>log &
until_true grep -qF '[wfq]' $queue/scheduler
until_true grep -q . /sys/fs/cgroup/wfq-bench/job1/cgroup.procs
kill -KILL $!
wait $! || true
check "kill -9 leaves changes behind" changed
"${writers[@]}" >report 2>log
check "the next run restores" restored
check "and takes only the step that was left" test "$(grep -c '^\[' log)" = 1
check "so that each cell is there once" \
    jq -e '.complete and [.runs[].policy] == ["bfq", "io.cost", "wfq"]' run.json

printf '[a]\n\n# wfq: weight=50\n[b]\nblocksize=8k\n' >good.fio
"${bench[@]}" --jobs good.fio --dry-run >plan
check "a dry run lists each job with its weight" grep -qF '[b] rw=read bs=8k weight=50' plan
printf '[job]\nbs=nonsense\n' >bad.fio
check "and has fio check the values" refuses "fio refuses the job 'job'.*nonsense" \
    "${bench[@]}" --jobs bad.fio --dry-run
printf '[job]\nbs=1000\ndirect=1\n' >bad.fio
check "a job that fails ends the run" refuses 'fio failed' \
    "${bench[@]}" --jobs bad.fio --policies bfq
check "a failure restores" restored

written() { awk '{ print $7 }' /sys/block/modelb/stat; }
printf '[reader]\nrw=randread\ndirect=1\nfilename=/dev/modela\n' >reader.fio
printf '[writer]\nrw=write\nbs=128k\nfilename=/dev/modela\n' >writer.fio
raw=(wfqctl bench --device /dev/modelb "${brief[@]}" --policies none)
"${raw[@]}" --jobs reader.fio writer.fio >report 2>log
check "--device leaves out what writes" grep -q 'writer is unavailable' report
check "and writes nothing" test "$(written)" = 0
"${raw[@]}" --jobs writer.fio --overwrite /dev/modelb >report 2>log
check "--overwrite writes to that device" test "$(written)" -gt 0
check "and not to the one in the job file" restored
