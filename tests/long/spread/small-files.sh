#!/bin/bash
# SPDX-License-Identifier: MIT
# small-files.sh FOLDER times put and get of 300 small files against cp and sync, in turns, with the
# store, its four targets and the copies all in FOLDER. It prints a line of JSON for each run.
set -euo pipefail
work=$(mktemp -d -p "$1")
trap 'rm -r "$work"' EXIT
cd "$work"

copy_and_sync() {
    cp -r source "copy-$round"
    sync -f .
}

# measure WHAT COMMAND...
measure() {
    sync -f .
    local began=${EPOCHREALTIME/./}
    "${@:2}" >/dev/null
    echo "{\"kib\": $kib, \"what\": \"$1\", \"us\": $((${EPOCHREALTIME/./} - began))}"
}

for kib in 4 64; do
    mkdir -p "$kib/source"
    cd "$kib"
    head -c "$((300 * kib))K" /dev/urandom | split -b "${kib}K" -d -a 3 - source/
    wfq-spread init store a b c d >/dev/null
    for round in {1..9}; do
        measure cp copy_and_sync
        measure folder wfq-spread put store source --as "folder-$round" --no-progress
        measure files wfq-spread put store source/* --into "files-$round" --no-progress
        measure replace wfq-spread put store source --as "folder-$round" --no-progress
        measure get wfq-spread get store "folder-$round" "got-$round" --no-progress
        diff -r source "got-$round"
    done
    cd ..
done
