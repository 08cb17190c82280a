#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --clock real --cpus 2
# Requests a second on two CPUs and two hardware queues, against one CPU. Needs an idle host.
. tests/guest/jobs.sh
model_disk instant 1 queues=2
modprobe -a bfq kyber-iosched
group a 100
group b 100
job a random --cpus_allowed=0 --gtod_reduce=1
job b random --cpus_allowed=1 --gtod_reduce=1
start_jobs 1

echo 'scheduler, thousands of requests a second on one CPU, on two, ratio'
for _ in 1 2 3; do
    for name in none mq-deadline kyber bfq wfq; do
        scheduler $name
        echo 1 >$cgroups/b/cgroup.freeze
        sleep 0.3
        measure 1 a b
        one=${mbps[total]}
        echo 0 >$cgroups/b/cgroup.freeze
        sleep 0.3
        measure 1 a b
        awk "BEGIN { printf \"%-12s %6.1f %6.1f %5.2f\n\", \"$name\", $one / 4.096, \
            ${mbps[total]} / 4.096, ${mbps[total]} / $one }"
    done
done | sort -s -k1,1
stop_jobs
