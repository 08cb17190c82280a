#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --clock real --cpus 2
# Requests a second on two CPUs and two hardware queues, against one CPU. Two groups each
# have a synchronous reader on `instant`, and wfq-strict is enforcing. The figures are over nine
# rounds. The CPUs are emulated, so only the ratios mean much, and they need an idle host.
. tests/guest/jobs.sh
model_disk instant 1 queues=2
modprobe -a bfq kyber-iosched
group a 100
group b 100
job a random --cpus_allowed=0 --gtod_reduce=1
job b random --cpus_allowed=1 --gtod_reduce=1
start_jobs 1

schedulers=(none mq-deadline kyber bfq wfq wfq-strict)
rounds=9

# rate FROZEN: thousands of requests a second, with the second reader frozen or not.
rate() {
    echo "$1" >$cgroups/b/cgroup.freeze
    sleep 0.3
    measure 0.7 a b
    awk "BEGIN { print ${mbps[total]} / 4.096 }"
}

# summary FILE AWK-EXPRESSION: its median and range over the rounds.
summary() {
    awk "{ print $2 }" "$1" | sort -g |
        awk '{ v[NR] = $1 } END { printf "  %.2f (%.2f to %.2f)", v[(NR + 1) / 2], v[1], v[NR] }'
}

for ((round = 0; round < rounds; round++)); do
    for name in "${schedulers[@]}"; do
        scheduler "${name%-strict}"
        [[ $name != wfq-strict ]] || tune strict_guarantees 1
        echo "$(rate 1) $(rate 0)" >>"$TMPDIR/$name"
    done
done
stop_jobs

echo 'scheduler, thousands of requests a second on one CPU, on two, ratio; median (range)'
for name in "${schedulers[@]}"; do
    printf '%-12s' "$name"
    for column in "\$1" "\$2" "\$2 / \$1"; do
        summary "$TMPDIR/$name" "$column"
    done
    echo
done
