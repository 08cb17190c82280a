#!/bin/bash
# SPDX-License-Identifier: MIT
# The daemon's cost with 1,000 weighted groups, a goal and a scrape every 15 s; and its metrics
# under promtool.
# usage: scale.sh PROMTOOL GROUPS_WITH_IO
# guest: --memory 1024 --timeout 1800
. tests/guest/lib.sh
. tests/guest/wfqctl/load.bash

model_disk ssd
wfqctl enable modela
make_groups g{1..1000}
for i in {1..1000}; do
    echo $((i + 100)) >$cgroups/g"$i"/io.weight
done
printf '[[group]]\nname = "g1"\np99_latency = "2ms"\nmin_bandwidth = "1MB/s"\n' >"$TMPDIR/wfq.toml"
start_daemon --config "$TMPDIR/wfq.toml"
check "the last group is followed" weight_is g1000 "default 1100"

# The shell reads for each group in turn, which spares a thousand processes.
exec {disk}</dev/modela
blockdev --setra 0 /dev/modela
for ((i = 1; i <= $2; i++)); do
    echo 0 >$cgroups/g$i/cgroup.procs
    read -r -u "$disk" -d '' -n 1
    blockdev --flushbufs /dev/modela
done
echo 0 >$cgroups/cgroup.procs
scrape >"$TMPDIR/metrics"
check_range "groups in the metrics" "$(grep -c '^wfq_weight{' "$TMPDIR/metrics")" "$2"

cpu_ns() {
    cat /proc/"$daemon"/task/*/schedstat | awk '{ sum += $1 } END { printf "%.0f", sum }'
}
before=$(cpu_ns)
sleep 30
check_range "% of a CPU, unscraped" "($(cpu_ns) - $before) / 30e7" 0 1
before=$(cpu_ns)
for _ in 1 2; do
    scrape >/dev/null
    sleep 15
done
check_range "% of a CPU, scraped" "($(cpu_ns) - $before) / 30e7" 0 1
resident=$(awk '/^VmHWM/ { print $2 * 1024 }' /proc/"$daemon"/status)
maps=$(cat /proc/"$daemon"/fdinfo/* | awk '/^map_type/ { map = 1 } /^prog_type/ { map = 0 }
    map && /^memlock/ { sum += $2 } END { print sum }')
check_range "MiB at the peak, with the eBPF maps" "($resident + $maps) / 2^20" 0 50

echo 7 >$cgroups/g500/io.weight
sleep 0.15
check "a change is still followed in time" weight_is g500 "default 7"
check "promtool accepts the metrics" "$1" check metrics <"$TMPDIR/metrics"
stop_daemon
check "all is restored" weight_is g1000 "default 100"
