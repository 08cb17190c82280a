#!/bin/bash
# SPDX-License-Identifier: MIT
# task-prolog.sh BIN: no mistake in coord.conf makes the TaskProlog fail, which would end the job.
set -euo pipefail
prefix=$(mktemp -d)
trap 'rm -r "$prefix"' EXIT
mkdir -p "$prefix"/{etc,lib}/wfq "$prefix/bin"
cp "$(dirname "$0")/../../../userland/coord/site/slurm-task-prolog" "$prefix/lib/wfq"
ln -s "$(realpath "$1/wfq-coord")" "$prefix/bin"

# expect PATTERN [SETTINGS]
expect() {
    local output
    (($# < 2)) || printf '%s\n' "$2" >"$prefix/etc/wfq/coord.conf"
    # shellcheck disable=SC2053 # a pattern
    if ! output=$(SLURM_JOB_ID=17 sh "$prefix/lib/wfq/slurm-task-prolog") || [[ $output != $1 ]]; then
        echo "With the settings '${2:-}' it failed, or printed: $output"
        exit 1
    fi
}

options="--server $prefix/socket --path $prefix"
gives_up='print *print wfq: the job goes on uncoordinated'
expect ''
expect '' '#JOB_OPTIONS="--path /"'
expect 'export *export LD_PRELOAD=*' "JOB_OPTIONS=\"$options\""
expect "$gives_up" "JOB_OPTIONS=\"$options"
expect "$gives_up" "JOB_OPTIONS=$options"
expect "$gives_up" "JOB_OPTIONS = \"$options\""
expect "$gives_up" "JOB_OPTIONS=\"$options/absent\""
expect "$gives_up" "JOB_OPTIONS=\"$options --no-such-flag\""
