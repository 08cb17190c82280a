#!/bin/bash
# SPDX-License-Identifier: MIT
# manual-pages.sh BIN: the pages and completion have each flag that --help shows.
set -euo pipefail
bin=$1
share=$(mktemp -d)
trap 'rm -r "$share"' EXIT
python3 -B "$(dirname "$0")/../../../scripts/packaging/help/generate.py" "$bin/wfqctl" "$share" /etc

expect_in() {
    grep -qF -- "$1" "$2" || { echo "$2 lacks $1" && exit 1; }
}

while read -r program command; do
    flags=$("$bin/$program" "$command" --help | grep -oP '^ {2,4}(-\w,)?\K--[\w-]+')
    for flag in $flags; do
        expect_in "${flag//-/\\-}" "$share/man/man1/$program-$command.1"
        for name in "$program" wfqctl; do
            expect_in "$flag" "$share/bash-completion/completions/$name"
            expect_in "$flag" "$share/zsh/site-functions/_$name"
        done
    done
    bash -n "$share/bash-completion/completions/$program"
done <<END
wfqctl enable
wfq-bench run
wfq-coord serve
wfq-spread put
END
expect_in 'wfq\-bench\-run' "$share/man/man1/wfqctl-bench.1"
