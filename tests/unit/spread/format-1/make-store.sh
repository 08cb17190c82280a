#!/bin/bash
# SPDX-License-Identifier: MIT
# make-store.sh COMMAND... makes store.tar.gz, a store of format 1 with every state that it can be
# left in. COMMAND must be `wfqctl spread` as of commit 57cafd1; later code proves nothing.
set -euo pipefail
archive=$(realpath "$(dirname "$0")")/store.tar.gz
program=("$@")
spread() {
    "${program[@]}" "$1" store "${@:2}"
}

mkdir /tmp/wfq-format-1
trap 'rm -r /tmp/wfq-format-1' EXIT
cd /tmp/wfq-format-1
spread init a b c --object-size 4KiB
spread put /dev/null empty
seq 10 | spread put - replaced
seq 20 | spread put - replaced
seq 30 | spread put - $'odd \n\xff/../name'
seq 40 | spread put - dir
seq 50 | spread put - dir/inner
seq 5000 | spread put - striped --policy rr
seq 3000 | spread put - removed --policy rr

# A settle that was killed after it had moved objects, and before it told the catalog.
mv b/wfq-spread away
seq 4000 | spread put - half-settled --policy rr
mv away b/wfq-spread
cp store/catalog.db before-settle
spread settle
mv before-settle store/catalog.db

# Redirected objects, and a tombstone against the manifest that stays on b.
mv b/wfq-spread away
seq 6000 | spread put - redirected --policy rr
spread rm removed

# A put that was killed while it waited for more input.
mkfifo input
"${program[@]}" put store input killed &
exec 3>input
seq 3000 >&3
sleep 1
kill -KILL $!
wait $! || true
mv away b/wfq-spread

spread ls --json >ls.json
tar czf "$archive" --owner 0 --group 0 --numeric-owner store a b c ls.json
