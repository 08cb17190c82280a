#!/bin/bash
# SPDX-License-Identifier: MIT
# kill -9 at random moments of put, settle and rm loses nothing that was reported as stored.
# Arguments: how many kills, and the seed.
. tests/guest/lib.sh
. tests/guest/spread/disks.bash

wanted=${1:-8}
RANDOM=${2:-1}
make_store 2 --object-size 16KiB
set_figures modelc write_mbps=1 other_us=4000
for version in {0..7}; do
    head -c $((300000 + version * 40000)) /dev/urandom >"$TMPDIR/$version"
done

# What each name may hold: the last that was reported, and whatever was cut short since.
declare -A allowed=([x]=none [y]=none [z]=none)
declare -A kills=([put]=0 [settle]=0 [rm]=0)
declare -A takes_us
wrong=0

inspect() {
    local version found=none
    if ! spread get "$1" - >"$TMPDIR/got" 2>"$TMPDIR/error"; then
        [[ $(<"$TMPDIR/error") == *"no file named"* ]] || found="an error: $(<"$TMPDIR/error")"
    else
        found="wrong bytes"
        for version in ${allowed[$1]//none/}; do
            ! cmp -s "$TMPDIR/got" "$TMPDIR/$version" || found=$version
        done
    fi
    if [[ " ${allowed[$1]} " != *" $found "* ]]; then
        echo "# $1 holds $found, not one of: ${allowed[$1]}"
        wrong=$((wrong + 1))
    fi
}

inspect_all() {
    for name in x y z; do
        inspect $name
    done
}

# attempt COMMAND ARGUMENT...: runs it whole the first time, and after that kills it at a random
# moment of the time that it took then, or a little more. Sets `outcome`.
attempt() {
    local began=${EPOCHREALTIME/./} limit=0 status=0
    if [[ -v takes_us[$1] ]]; then
        limit=$((1 + takes_us[$1] * RANDOM / 26000))e-6
    fi
    timeout --foreground --preserve-status -s KILL "$limit" \
        wfq-spread "$1" "$store" "${@:2}" >"$TMPDIR/said" 2>&1 || status=$?
    : "${takes_us[$1]:=$((${EPOCHREALTIME/./} - began))}"
    ((status != 137)) || kills[$1]=$((kills[$1] + 1))
    if ((status == 0)) || [[ $(<"$TMPDIR/said") == Stored* ]]; then
        outcome=reported
    elif ((status == 137)) || [[ $(<"$TMPDIR/said") == *"no file named"* ]]; then
        outcome=unknown
    else
        cat "$TMPDIR/said"
        return 1
    fi
}

# expect NAME VERSION
expect() {
    [[ $outcome == reported ]] && allowed[$1]=$2 || allowed[$1]+=" $2"
    inspect "$1"
}

# A threshold of zero makes many redirects, for settle to be killed in.
put_version() {
    attempt put "$TMPDIR/$2" "$1" --threshold 0
    expect "$1" "$2"
}

# The first run also loads the programs.
timeout 60 wfq-spread put "$store" "$TMPDIR/0" x --no-progress
allowed[x]=0
put_version x 7
names=(x y z)
for ((round = 1; kills[put] + kills[settle] + kills[rm] < wanted; round++)); do
    name=${names[round % 3]}
    if ((round % 8 == 3)); then
        attempt rm "$name"
        expect "$name" none
    elif ((round % 4 == 1)); then
        attempt settle
        inspect_all
    else
        put_version "$name" $((RANDOM % 8))
    fi
    if ((round % 20 == 0)); then
        rm -r "$store"
        spread rebuild "${targets[@]}" >/dev/null
        inspect_all
    fi
done

echo "# $round rounds; killed ${kills[put]} puts, ${kills[settle]} settles, ${kills[rm]} rms"
inspect_all
check_range "files lost or damaged by $wanted kills" $wrong 0 0
check "settle finishes the work" spread settle
check "verify agrees" spread verify
spread ls --json | jq -r '.files[].name' | xargs -r wfq-spread rm "$store"
check_range "files left on the targets once all is removed" \
    "$(find "${targets[@]}" -type f ! -name target | wc -l)" 0 0
