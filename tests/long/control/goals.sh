#!/bin/bash
# SPDX-License-Identifier: MIT
# A synchronous 4 KiB random reader with a goal, against a crowd of four groups of weight 100.
# The goal must hold from the fifth second on, in 95 % of half seconds, by fio's own log.
# usage: goals.sh bandwidth|latency SECONDS CROWD...
# guest: --memory 2048 --timeout 3600
. tests/guest/lib.sh
. tests/guest/wfqctl/load.bash

kind=$1 seconds=$2
# Alone it gets 21 MB/s, at 0.19 ms; at weight 100 it is owed a fifth of that.
min_bandwidth=10000000 p99_ns=2000000

model_disk ssd
make_groups target crowd{0..3}
mkfs.ext4 -q -E lazy_itable_init=0,lazy_journal_init=0 /dev/modela 8G
mkdir /run/mnt
mount /dev/modela /run/mnt
wfqctl enable modela
# Writers that are throttled by their cgroup's memory limit run in bursts, and take the one CPU.
echo $((8 << 20)) >/proc/sys/vm/dirty_background_bytes
echo $((64 << 20)) >/proc/sys/vm/dirty_bytes
{
    printf '[[group]]\nname = "target"\n'
    [[ $kind == bandwidth ]] && echo "min_bandwidth = '${min_bandwidth}B/s'" ||
        echo "p99_latency = '${p99_ns}ns'"
} >"$TMPDIR/wfq.toml"
"${deep_reader[@]}" --runtime=1ms

# member N PATTERN BLOCK [OPTION...]: readers use the raw disk, writers the page cache.
member() {
    local place=(--filename=/dev/modela --offset=$((16 + 8 * $1))G --size=4G --direct=1)
    [[ $2 == *read ]] || place=(--filename="/run/mnt/$1" --size=256M --zero_buffers --overwrite=0)
    start_in_group "crowd$1" fio --name=crowd "${place[@]}" --rw="$2" --bs="$3" --invalidate=0 --thread \
        --norandommap --time_based --runtime=1000 --output=/dev/null "${@:4}"
}

start_crowd() {
    local i sizes=(1M 4k 128k 1M)
    for i in 0 1 2 3; do
        case $1 in
        sequential-readers) member $i read 1M ;;
        sequential-writers) member $i write 1M ;;
        mixed-readers) member $i "$( ((i == 0)) || echo rand)read" "${sizes[i]}" ;;
        mixed-writers) member $i "$( ((i == 0)) || echo rand)write" "${sizes[i]}" ;;
        random-readers) member $i randread 4k ;;
        sporadic)
            local patterns=(read randread write randwrite) blocks=(1M 4k 1M 128k)
            member $i "${patterns[i]}" "${blocks[i]}" --thinktime=$((500 + 300 * i))ms \
                --thinktime_iotime=$((1300 - 200 * i))ms
            ;;
        *) echo "no crowd is called $1" && false ;;
        esac
    done
}

idle_ticks() {
    awk '/^cpu / { print $5 + $6 }' /proc/stat
}

for crowd in "${@:3}"; do
    start_daemon --config "$TMPDIR/wfq.toml"
    start_crowd "$crowd"
    sleep 1
    idle=$(idle_ticks)
    in_group target fio --name=target --filename=/dev/modela --offset=8G --size=4G --direct=1 \
        --invalidate=0 --rw=randread --norandommap --thread --time_based --runtime="$seconds" \
        --write_lat_log="$TMPDIR/target" --disable_clat=1 --disable_slat=1 --eta=never --output=/dev/null
    wfqctl daemon --status | tail -n 1
    echo "# the CPU was idle for $((($(idle_ticks) - idle) / seconds)) % of the time"
    stop_groups crowd{0..3}
    stop_daemon
    rm -f /run/mnt/?
    held=$(awk -F, -v kind="$kind" -v bytes=$min_bandwidth -v ns=$p99_ns -v end=$((2 * seconds)) '
        { window = int($1 / 500); all[window]++; slow[window] += $2 > ns }
        END {
            for (w = 10; w < end; w++)
                held += kind == "bandwidth" ? all[w] * 4096 * 2 >= bytes : slow[w] * 100 < all[w]
            print held / (end - 10)
        }' "$TMPDIR/target_lat.1.log")
    check_range "$kind goal against $crowd, part of the time held" "$held" 0.95
done
