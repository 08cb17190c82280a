# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# Groups, loads and a daemon for wfqctl's scenarios. Source it after lib.sh.
cgroups=/sys/fs/cgroup

# make_groups NAME... with the io and memory controllers.
make_groups() {
    echo +io +memory >$cgroups/cgroup.subtree_control
    mkdir -p "${@/#/$cgroups/}"
}

# in_group NAME COMMAND...
in_group() (
    echo 0 >"$cgroups/$1/cgroup.procs"
    exec "${@:2}"
)

# start_in_group NAME COMMAND... leaves it running until stop_groups.
start_in_group() (
    trap - ERR
    in_group "$@" &
) >/dev/null 2>&1

# Reads deeply enough to keep the disk busy alone. Add --runtime.
# shellcheck disable=SC2034 # for the scenarios
deep_reader=(fio --name=deep --filename=/dev/modela --direct=1 --invalidate=0 --rw=read --bs=256k
    --ioengine=libaio --iodepth=16 --time_based --thread --eta=never --output=/dev/null)

# stop_groups NAME... ends their processes.
stop_groups() {
    local group
    for group; do
        echo 1 >"$cgroups/$group/cgroup.kill"
        eventually grep -q 'populated 0' "$cgroups/$group/cgroup.events"
    done
}

# bytes_of GROUP [KEY]: of io.stat, on the first model disk.
bytes_of() {
    awk -v disk="$(</sys/block/modela/dev)" -v key="${2:-rbytes}" \
        '$1 == disk { for (i = 2; i <= NF; i++) if (sub("^" key "=", "", $i)) n = $i }
         END { print n ? n : 0 }' "$cgroups/$1/io.stat"
}

# eventually COMMAND... tries for 30 s of the guest's time.
eventually() {
    local try
    for ((try = 0; try < 300; try++)); do
        ! "$@" || return 0
        sleep 0.1
    done
    return 1
}

# says TEXT COMMAND...: whether its output holds the text.
says() {
    local output
    output=$("${@:2}" 2>&1) || true
    [[ $output == *"$1"* ]] || { echo "# it said: $output" && false; }
}

# refuses TEXT COMMAND...: whether it fails, and its output holds the text.
refuses() {
    local output
    ! output=$("${@:2}" 2>&1) && says "$1" echo "$output"
}

# json FILTER COMMAND...: whether the filter holds for its output.
json() {
    local output
    output=$("${@:2}") || true
    [[ $(jq "$1" <<<"$output") == true ]] || { echo "# it said: $output" && false; }
}

# Under errexit, bash 5.2 ends the script if $(<FILE) finds no file.
weight_is() {
    [[ $(cat "$cgroups/$1/io.wfq.weight" 2>/dev/null) == "$2" ]]
}

# start_daemon [ARGUMENT...] sets $daemon; its log is $TMPDIR/daemon.log.
start_daemon() {
    : >"$TMPDIR/daemon.log"
    wfqctl daemon "$@" 2>>"$TMPDIR/daemon.log" &
    daemon=$!
    eventually grep -q '^ready' "$TMPDIR/daemon.log" || { cat "$TMPDIR/daemon.log" && false; }
}

stop_daemon() {
    kill "$daemon"
    wait "$daemon"
}

# The guest's own loopback.
scrape() {
    busybox wget -qO- http://127.0.0.1:9748/metrics
}
