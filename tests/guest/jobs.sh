# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# Runs fio jobs in cgroups, and measures what reaches the disk.
. tests/guest/lib.sh

cgroups=/sys/fs/cgroup
disk=modela
fio_jobs=() job_count=0
declare -A mbps
modprobe wfq
echo '+io +memory' >$cgroups/cgroup.subtree_control
# Loads them from the host, so that no measurement includes that.
fio --name=warm --ioengine=null --size=4k >/dev/null
sleep 0

scheduler() {
    echo "$1" >"/sys/block/$disk/queue/scheduler"
}

# tune FILE VALUE
tune() {
    echo "$2" >"/sys/block/$disk/queue/iosched/$1"
}

# group PATH WEIGHT; its parent must exist.
group() {
    [[ $1 != */* ]] || echo '+io +memory' >"$cgroups/${1%/*}/cgroup.subtree_control"
    [[ -d $cgroups/$1 ]] || mkdir "$cgroups/$1"
    echo "$2" >"$cgroups/$1/io.wfq.weight"
}

# in_group PATH COMMAND... replaces the shell, so run it in a subshell.
in_group() {
    echo 0 >"$cgroups/$1/cgroup.procs"
    exec "${@:2}"
}

# job GROUP KIND [FIO OPTION...] adds a job to the next start_jobs.
job() {
    local kind
    case $2 in
    deep) kind='--rw=randread --bs=128k --ioengine=libaio --iodepth=64 --direct=1' ;;
    random) kind='--rw=randread --bs=4k --direct=1' ;;
    sequential) kind='--rw=read --bs=128k' ;;
    writer) kind='--rw=write --bs=128k' ;;
    esac
    [[ $* == *--filename=* ]] || kind+=" --filename=/dev/$disk"
    # shellcheck disable=SC2206 # a list of words
    fio_jobs+=(--name="$1" --cgroup="$1" $kind --offset="$((job_count++ % 64))g" "${@:3}")
}

# start_jobs [SECONDS to settle]
start_jobs() {
    fio --output="$TMPDIR/fio.json" --output-format=json --size=1g \
        --eta=never --time_based --runtime=1h --cgroup_nodelete=1 --invalidate=0 --norandommap \
        --zero_buffers --scramble_buffers=0 "${fio_jobs[@]}" &
    fio_pid=$!
    local name last
    for name in "${fio_jobs[@]}"; do
        [[ $name != --cgroup=* ]] || last=${name#*=}
    done
    until read -r _ <"$cgroups/$last/cgroup.procs"; do
        kill -0 "$fio_pid"
        sleep 0.02
    done
    fio_jobs=() job_count=0
    sleep "${1:-0.3}"
}

stop_jobs() {
    kill -INT "$fio_pid"
    wait "$fio_pid" || true
}

# fio_result JQ-FILTER, once the jobs have stopped.
fio_result() {
    sed -n '/^{/,$p' "$TMPDIR/fio.json" | jq -r "$1"
}

# stat_of GROUP KEY... sets `sum` to the keys' total in the group's io.wfq.stat, or in $stat_file.
stat_of() {
    local device words word key
    read -r device <"/sys/block/$disk/dev"
    sum=0
    while read -ra words; do
        [[ ${words[0]} == "$device" ]] || continue
        for word in "${words[@]}"; do
            for key in "${@:2}"; do
                [[ $word != "$key="* ]] || sum=$((sum + ${word#*=}))
            done
        done
    done <"$cgroups/$1/${stat_file:-io.wfq.stat}"
}

# measure SECONDS GROUP... sets mbps[GROUP] and mbps[total], from the kernel's own io.stat.
measure() {
    local name began stat_file=${stat_file:-io.stat} total=0
    local -A bytes
    began=${EPOCHREALTIME/./}
    for name in "${@:2}"; do
        stat_of "$name" rbytes wbytes
        bytes[$name]=$sum
    done
    sleep "$1"
    local elapsed=$((${EPOCHREALTIME/./} - began))
    for name in "${@:2}"; do
        stat_of "$name" rbytes wbytes
        mbps[$name]="($((sum - bytes[$name])) / $elapsed)"
        total=$((total + sum - bytes[$name]))
    done
    mbps[total]="($total / $elapsed)"
}

# check_share GROUP PERCENT POINTS
check_share() {
    check_range "${label:+$label: }$1's share, %" "100 * ${mbps[$1]} / ${mbps[total]}" \
        "$2-$3" "$2+$3"
}
