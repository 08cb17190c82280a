#!/bin/bash
# SPDX-License-Identifier: MIT
# released-commands.sh BIN: wfqctl still has each released command, flag and exit status.
set -uo pipefail
wfqctl=$1/wfqctl
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
failed=0

fail() {
    echo "$1"
    failed=1
}

while IFS=: read -r command flags; do
    # shellcheck disable=SC2086 # the command's words
    help=$("$wfqctl" $command --help) || fail "wfqctl $command is gone"
    for flag in $flags; do
        [[ $help =~ [\ ,]${flag}[\ ,\{$'\n'] ]] || fail "wfqctl $command has lost $flag"
    done
done <"$(dirname "$0")/released-flags.txt"

expect_status() {
    "$wfqctl" "${@:2}" >"$scratch/output" 2>&1
    local status=$?
    ((status == $1)) || fail "wfqctl ${*:2} gave $status, not $1: $(<"$scratch/output")"
}

expect_status 0 --version
expect_status 2
expect_status 109 no-such-command
expect_status 106 coord
expect_status 106 spread
expect_status 106 report
expect_status 106 -- report
expect_status 109 bench --no-such-flag
expect_status 105 coord serve --policy no-such-policy
expect_status 1 report "$scratch/absent.json"
expect_status 1 spread ls "$scratch/absent"
expect_status 1 coord status --server "$scratch/absent"
expect_status 42 coord run --server "$scratch/absent" --path "$scratch" -- sh -c 'exit 42'

# Without the other programs, it says what to install.
cp "$wfqctl" "$scratch"
[[ $(PATH=$scratch "$scratch/wfqctl" spread ls store 2>&1) == *"package wfq-spread"* ]] ||
    fail "a lone wfqctl does not name the missing package"
exit $failed
