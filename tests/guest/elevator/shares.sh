#!/bin/bash
# SPDX-License-Identifier: MIT
# kernels: 6.1 6.12
# Weights divide the modelled SSD, and it stays busy.
. tests/guest/jobs.sh
model_disk ssd

label='four deep readers'
for i in 1 2 3 4; do
    group "g$i" "${i}00"
    job "g$i" deep
done
start_jobs 0.1
measure 0.3 g1 g2 g3 g4
unscheduled=${mbps[total]}
scheduler wfq
# Before it knows a price, wfq may give g1 a turn of 40 ms, which g1 takes 0.4 s to repay.
sleep 1
# A check of a price moves about 10 ms across a window's edge, so each window is far longer.
measure 2 g1 g2 g3 g4
for i in 1 2 3 4; do
    check_share "g$i" "${i}0" 1
done
check_range "$label: total against none" "${mbps[total]} / $unscheduled" 0.97
check "io.wfq.stat gives the share" grep -q ' share=40.00 ' $cgroups/g4/io.wfq.stat

label='from 100 ms after g4 stops'
echo 1 >$cgroups/g4/cgroup.freeze
sleep 0.1
measure 1.5 g1 g2 g3
check_share g1 16.7 1.5
check_share g3 50 1.5

label='from 100 ms after g4 starts'
echo 0 >$cgroups/g4/cgroup.freeze
sleep 0.1
measure 1.5 g1 g2 g3 g4
check_share g4 40 2

label='from 100 ms after a weight for this disk'
echo "$(</sys/block/modela/dev) 900" >$cgroups/g1/io.wfq.weight
sleep 0.1
measure 1.5 g1 g2 g3 g4
check_share g1 50 2
echo "$(</sys/block/modela/dev) default" >$cgroups/g1/io.wfq.weight

label='100 against 9900'
echo 1 | tee $cgroups/g[34]/cgroup.freeze >/dev/null
group g2 9900
# A check of g1's price lends it 11 ms of the disk, which it takes over a second to repay.
sleep 2
measure 5 g1 g2
check_share g1 1 0.4

label='one group alone'
echo 1 >$cgroups/g2/cgroup.freeze
sleep 0.2
measure 0.3 g1
check_range "$label: against none" "${mbps[total]} / $unscheduled" 0.97
echo 0 | tee $cgroups/g?/cgroup.freeze >/dev/null
stop_jobs

label='parents of 100 and 300'
group few 100
group many 300
group few/a 5000
job few/a deep
for name in a b c; do
    group "many/$name" 10
    job "many/$name" deep
done
start_jobs
measure 2 few/a many/{a,b,c}
check_share few/a 25 1
check_share many/b 25 1
stop_jobs

label='two dd'
group g2 1000
readers=()
for i in 1 2; do
    in_group "g$i" dd if=/dev/modela of=/dev/null bs=1M iflag=direct skip="${i}0000" &
    readers+=($!)
done
# While a new kind of request is learnt, one turn is a tenth of what the light group gets.
sleep 1.5
measure 5 g1 g2
check_range "$label: 1000 against 100" "${mbps[g2]} / ${mbps[g1]}" 9 11
kill "${readers[@]}"
