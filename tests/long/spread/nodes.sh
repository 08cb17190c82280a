#!/bin/bash
# SPDX-License-Identifier: MIT
# Ranks on two nodes share a store and its targets over NFS. A node is a network namespace with a
# host name and a mount of its own, so that it has its own locks and caches, like a real one.
. tests/guest/lib.sh

export_root=/run/export
store=/run/shared/store
ranks_per_node=4
declare -A init_of

# The kernel's server is given its export directly, so that no daemon has to answer it.
serve() {
    local forever=$((EPOCHSECONDS + 86400)) caches=/proc/net/rpc
    # insecure, no_subtree_check and fsid, in the flags of <linux/nfsd/export.h>.
    local flags=$((0x2 | 0x400 | 0x2000))
    modprobe -a nfsd nfsv4 veth
    model_disk ssd
    mkfs.ext4 -q -E lazy_itable_init=0,nodiscard -N 8192 /dev/modela 512M
    mkdir -p $export_root /run/shared
    mount /dev/modela $export_root
    mount -t nfsd nfsd /proc/fs/nfsd
    echo 10 >/proc/fs/nfsd/nfsv4leasetime
    echo 10 >/proc/fs/nfsd/nfsv4gracetime
    echo '-3 +4' >/proc/fs/nfsd/versions
    echo 'tcp 2049' >/proc/fs/nfsd/portlist
    echo 8 >/proc/fs/nfsd/threads
    for node in 1 2; do
        echo "nfsd 10.0.$node.2 $forever nodes" >$caches/auth.unix.ip/channel
    done
    echo "nodes $export_root $forever $flags 65534 65534 0" >$caches/nfsd.export/channel
    printf '%s\n' "nodes 1 \\x00000000 $forever $export_root" >$caches/nfsd.fh/channel
}

# on NODE COMMAND...
on() {
    nsenter -t "${init_of[$1]}" -n -u -m -w "${@:2}"
}

# spread NODE COMMAND ARGUMENT...
spread() {
    on "$1" wfq-spread "$2" $store "${@:3}"
}

start_node() {
    unshare -n -u -m sleep infinity &
    init_of[$1]=$!
    until [[ $(<"/proc/$!/comm") == sleep ]]; do
        sleep 0.1
    done
    ip link add "node$1" type veth peer name eth0 netns $!
    ip address add "10.0.$1.1/24" dev "node$1"
    ip link set "node$1" up
    on "$1" hostname "node$1"
    on "$1" ip address add "10.0.$1.2/24" dev eth0
    on "$1" ip link set eth0 up
    on "$1" mount -i -t nfs4 -o "vers=4.2,addr=10.0.$1.1,clientaddr=10.0.$1.2" "10.0.$1.1:/" \
        /run/shared
}

# holds NODE NAME PATH
holds() {
    rm -rf "$TMPDIR/got"
    spread "$1" get "$2" "$TMPDIR/got" --no-progress && diff -r "$TMPDIR/got" "$3"
}

# start_ranks ARGUMENT... starts a put of each rank's folder, and adds them to `running`.
start_ranks() {
    for ((rank = 0; rank < 2 * ranks_per_node; rank++)); do
        spread $((rank % 2 + 1)) put "$TMPDIR/step/$rank" "$@" --no-progress >/dev/null &
        running+=($!)
    done
}

all_succeed() {
    local status=0
    for job in "${running[@]}"; do
        wait "$job" || status=1
    done
    running=()
    return $status
}

serve
start_node 1
start_node 2
running=()
spread 1 init /run/shared/{a,b,c} --object-size 64KiB
for ((rank = 0; rank < 2 * ranks_per_node; rank++)); do
    mkdir -p "$TMPDIR/step/$rank"
    head -c 300K /dev/urandom | split -b 70K - "$TMPDIR/step/$rank/"
done

start_ranks --into step-1
check "ranks on both nodes put one checkpoint at once" all_succeed
check "node 1 gets all of it" holds 1 step-1 "$TMPDIR/step"
check "node 2 gets all of it" holds 2 step-1 "$TMPDIR/step"

start_ranks --as contested
check "they all put one name at once" all_succeed
spread 1 get contested "$TMPDIR/winner" --no-progress
check "both nodes see the same winner" holds 2 contested "$TMPDIR/winner"

start_ranks --into step-2
spread 1 add /run/shared/d
check "a target is replaced while they put" spread 2 drain /run/shared/b --no-progress
check "and their puts succeed" all_succeed
check "with the right bytes" holds 1 step-2 "$TMPDIR/step"

mkfifo "$TMPDIR/pipe"
spread 2 put "$TMPDIR/pipe" cut-off --no-progress 2>"$TMPDIR/said" &
cut_off=$!
exec 3>"$TMPDIR/pipe"
head -c 1M /dev/zero >&3
sleep 1
count_parcels() {
    find $export_root/*/wfq-spread/objects -mindepth 1 -maxdepth 1 -printf '%f\n' | sort -u | wc -l
}
parcels=$(count_parcels)
spread 1 settle --no-progress
check_range "parcels left while a put on the other node is alive" "$(count_parcels)" \
    "$parcels" "$parcels"
ip link set node2 down
sleep 30
spread 1 settle --no-progress
check_range "parcels left once that node is cut off" "$(count_parcels)" \
    $((parcels - 1)) $((parcels - 1))
ip link set node2 up
exec 3>&-
check "its put fails when it is back" fails wait $cut_off
check "and says why" grep 'lost its lock' "$TMPDIR/said"
check "and has stored nothing" fails spread 1 ls cut-off

spread 2 rebuild /run/shared/{a,c,d}
check "a rebuild keeps the winner" holds 1 contested "$TMPDIR/winner"
check "everything verifies" spread 1 verify --no-progress
spread 2 rm -r step-1 step-2 contested
check_range "parcels left once all is removed" "$(count_parcels)" 0 0

# NFS 4 ignores local_lock, and NFS 3 needs daemons. So the program is shown an edited mount table.
init_with_local_locks() {
    on 1 mkdir /run/shared/local
    on 1 sed s/local_lock=none/local_lock=all/ /proc/self/mountinfo >"$TMPDIR/mountinfo"
    # shellcheck disable=SC2016 # for the inner shell
    on 1 sh -ec 'mount --bind "$1" /proc/$$/mountinfo; exec wfq-spread init "$2/store" "$2/target"' \
        sh "$TMPDIR/mountinfo" /run/shared/local 2>"$TMPDIR/said"
}
check "a store on a mount that is listed with local locks is refused" fails init_with_local_locks
check "with the reason" grep "cannot see the store's locks" "$TMPDIR/said"
