#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --clock real --cpus 2 --timeout 1200
# Requests a second on two CPUs and two hardware queues, against one CPU. Two equal groups each
# have a synchronous reader on `instant`, on a CPU of its own. wfq-strict is enforcing, and so is
# wfq-2:1, which has to leave one CPU half idle to keep those weights. The figures are over 21
# rounds. The CPUs are emulated, so only the ratios mean much, and they need an idle host.
. tests/guest/jobs.sh
model_disk instant 1 queues=2
modprobe -a bfq kyber-iosched
group a 100
group b 100
job a random --cpus_allowed=0 --gtod_reduce=1
job b random --cpus_allowed=1 --gtod_reduce=1
start_jobs 1

# The host's speed drifts, so the two that are compared run next to each other.
schedulers=(none kyber bfq mq-deadline wfq-strict wfq wfq-2:1)
rounds=21

use_scheduler() {
    scheduler "${1/wfq-*/wfq}"
    [[ $1 != wfq-* ]] || tune strict_guarantees 1
    if [[ $1 == wfq-2:1 ]]; then group a 200; else group a 100; fi
}

# sample FROZEN: thousands of requests a second and a's share, with b frozen or not.
sample() {
    echo "$1" >$cgroups/b/cgroup.freeze
    sleep 0.3
    measure 0.7 a b
    awk "BEGIN { print ${mbps[total]} / 4.096, 100 * ${mbps[a]} / ${mbps[total]} }"
}

# summary AWK-EXPRESSION: its median and range over the lines of the input.
summary() {
    awk "{ print $1 }" | sort -g |
        awk '{ v[NR] = $1 } END { printf "%.2f (%.2f to %.2f)", v[(NR + 1) / 2], v[1], v[NR] }'
}

for ((round = 0; round < rounds; round++)); do
    for name in "${schedulers[@]}"; do
        use_scheduler "$name"
        echo "$(sample 1) $(sample 0)" >>"$TMPDIR/$name"
    done
done
stop_jobs

echo "| median (range) | thousands a second, one CPU | two CPUs | ratio | a's share, % |"
echo "|---|--:|--:|--:|--:|"
for name in "${schedulers[@]}"; do
    printf '| %s |' "$name"
    for column in "\$1" "\$3" "\$3 / \$1" "\$4"; do
        printf ' %s |' "$(summary "$column" <"$TMPDIR/$name")"
    done
    echo
done

over_rival=$(paste "$TMPDIR/wfq-strict" "$TMPDIR/mq-deadline" | summary "\$3 / \$7")
echo "wfq-strict over mq-deadline on two CPUs, round by round: $over_rival"
check_range "wfq-strict's rate on two CPUs, over mq-deadline's" "${over_rival%% *}" 1
for due in wfq-strict=50 wfq-2:1=66.7; do
    share=$(summary "\$4" <"$TMPDIR/${due%=*}")
    check_range "${due%=*}: a's share, %" "${share%% *}" "${due#*=}-2" "${due#*=}+2"
done
