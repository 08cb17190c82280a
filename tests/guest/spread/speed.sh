#!/bin/bash
# SPDX-License-Identifier: MIT
# put against rr on eight model disks, with and without a straggler; then settle.
# Arguments: the object size in KiB, and the policies. The file is 256 objects.
. tests/guest/lib.sh
. tests/guest/spread/disks.bash

object_kib=${1:-128}
policies=${2:-trh}
# Placement is random, so the quick run with no arguments looks only for a clear regression.
slack=$( (($# > 0)) && echo 1 || echo 0.85)
file=$TMPDIR/checkpoint
# So slow that the disks are the limit, and not the guest's one CPU.
make_store 5 --object-size "${object_kib}KiB"
# Zeroes after the first 32 MiB: they take the model disk as long, but none of its memory.
head -c 32M /dev/urandom >"$file"
truncate -s "$((256 * object_kib))K" "$file"
# The first run also loads the programs.
spread put /etc/hostname warm --json | jq -e .bytes >/dev/null
spread rm warm
sleep 0.1

# seconds_to_put CASE POLICY WHEN: one disk turns five times slower after WHEN seconds, or never.
seconds_to_put() {
    spread rm checkpoint 2>/dev/null || true
    case $3 in
    never) ;;
    0) set_figures modelc write_mbps=1 ;;
    *) (sleep "$3" && set_figures modelc write_mbps=1) & ;;
    esac
    spread put "$file" --policy "$2" --json >"$TMPDIR/put.json"
    wait
    set_figures modelc write_mbps=5
    jq -cM --arg case "$1" --arg policy "$2" \
        '{$case, $policy, seconds, bytes, objects, objects_on_target}' "$TMPDIR/put.json" |
        tee -a /run/out/speed.jsonl >&2
    jq .seconds "$TMPDIR/put.json"
}

# compare CASE WHEN LEAST_GAIN sets `rr_seconds`.
compare() {
    rr_seconds=$(seconds_to_put "$1" rr "$2")
    for policy in $policies; do
        check_range "slow $1: speed of $policy over rr" \
            "$rr_seconds / $(seconds_to_put "$1" "$policy" "$2")" "$3 * $slack"
    done
}

compare never never 0.95
healthy=$rr_seconds
check_range "share of the disks' rate that rr gets" "256 * $object_kib * 1024 / $healthy / 40e6" 0.6 1
compare "from a quarter of the way" "$(jq -n "$healthy / 4")" 3
if (($# > 0)); then
    # No placement can gain more than (1/2 + 5/2) / (1/2 + 4/7.2) = 2.84 here.
    compare "from half way" "$(jq -n "$healthy / 2")" 2.3
fi
compare "from the start" 0 3

check_range "objects redirected" "$(redirected)" 16
check "the bytes are right before settle" holds checkpoint "$file"
spread settle
check_range "objects redirected after settle" "$(redirected)" 0 0
check "the bytes are right after settle" holds checkpoint "$file"
