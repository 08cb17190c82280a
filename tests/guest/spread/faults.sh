#!/bin/bash
# SPDX-License-Identifier: MIT
# Full, unmounted and failing targets; the maintainer; the bound on memory.
. tests/guest/lib.sh
. tests/guest/spread/disks.bash

file=$TMPDIR/data
said=$TMPDIR/said
make_store 10 --object-size 32KiB
head -c 4M /dev/urandom >"$file"

fallocate -l 1G /run/mnt/b/filler 2>/dev/null || true
truncate -s -200K /run/mnt/b/filler
sync -f /run/mnt/b
spread put "$file" full 2>"$said"
check "a target that fills up is avoided" grep -q '/run/mnt/b.*No space' "$said"
check "and the file is whole" holds full "$file"
check "settle cannot move objects to it" fails spread settle
rm /run/mnt/b/filler
sync -f /run/mnt/b

set_figures modelh read_mbps=20
dd if=/dev/modelh of=/dev/null bs=1M iflag=direct status=none &
reader=$!
until grep -q '[1-9]' /sys/block/modelh/inflight; do
    sleep 0.05
done
wfq-spread settle "$store" --watch --idle 100ms &
maintainer=$!
sleep 1
check_range "objects that the maintainer leaves while a disk is busy" "$(redirected)" 1
kill $reader
for _ in {1..20}; do
    (($(redirected) == 0)) || sleep 0.5
done
check_range "objects that it leaves once all are idle" "$(redirected)" 0 0
kill $maintainer
check "it ends cleanly" wait $maintainer

umount /run/mnt/d
spread put - unmounted <"$file" 2>"$said"
check "an unmounted target is avoided" grep -q '/run/mnt/d.*not mounted' "$said"
check "nothing lands beneath its mount point" test -z "$(ls -A /run/mnt/d)"
check "get fails on a file that needs it" fails spread get full "$TMPDIR/out" 2>"$said"
check "and names it" grep -q /run/mnt/d "$said"
check "and writes no file" test ! -e "$TMPDIR/out"
mount /dev/modeld /run/mnt/d
check "the file is back with the mount" holds full "$file"

# Target e dies after it has taken part of a pipe, which cannot be read again.
dying_pipe() {
    cat "$file"
    xfs_io -x -c shutdown /run/mnt/e
    cat "$file"
}
check "a put that lost data says so" fails spread put - full < <(dying_pipe) 2>"$said"
check "and names the target" grep -q '/run/mnt/e.*lost data' "$said"
spread put "$file" failing 2>"$said"
check "a failing target is avoided" grep -q '/run/mnt/e.*Input/output' "$said"
check "and the file is whole" holds failing "$file"
umount /run/mnt/e
mount /dev/modele /run/mnt/e
check "the failed put left the old version" holds full "$file"

spread put "$file" last
mkdir "$TMPDIR/folder"
split -b 300K "$file" "$TMPDIR/folder/"
spread put "$TMPDIR/folder"
spread rm folder/ab
rm "$TMPDIR/folder/ab"
for target in "${targets[@]}"; do
    xfs_io -x -c shutdown "$target"
done
for target in "${targets[@]}"; do
    umount "$target"
    mount "/dev/model${target##*/}" "$target"
done
rm -r "$store"
spread rebuild "${targets[@]}"
check "a stored file outlives a crash of every target and the catalog's loss" holds last "$file"
spread get folder "$TMPDIR/restored"
check "so does a folder, without what was removed from it" diff -r "$TMPDIR"/{folder,restored}
check "everything verifies" spread verify

# These objects are large enough for the buffers to reach their budget.
store=$TMPDIR/large
spread init "${targets[@]/%//large}" --object-size 8MiB
head -c 272M /dev/zero |
    /usr/bin/time -f %M -o "$said" wfq-spread put "$store" - large --no-progress
check_range "MiB that put needs for a pipe of 272" "$(<"$said") / 1024" 1 256
/usr/bin/time -f %M -o "$said" wfq-spread get "$store" large /dev/null --no-progress
check_range "MiB that get needs" "$(<"$said") / 1024" 1 256
