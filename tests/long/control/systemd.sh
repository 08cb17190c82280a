#!/bin/bash
# SPDX-License-Identifier: MIT
# Weights under a real systemd, on the `ssd` model disk. Shares are of the bytes that two deep
# sequential readers get in a second.
# guest: --memory 1024 --timeout 900
. tests/long/control/systemd.bash

model_disk ssd
wfqctl enable modela
"${deep_reader[@]}" --runtime=1ms
start_systemd

service db '' sleep 1000
service io '' sleep 1000
wfqctl weight db.service 500
check "a unit whose group is escaped is found" says /_io.service wfqctl weight io.service
wfqctl run --weight 10 -- sleep 1000 &
run=$!
eventually weight_is wfq-run-$run "default 10"
# Each of these makes systemd work out anew which controllers its slices need.
upset_systemd() {
    inside systemctl daemon-reload
    inside systemd-run --wait -q -p DefaultDependencies=no -p IOWeight=10 /bin/true
    inside systemctl daemon-reexec
    inside systemctl start db
}
upset_systemd
check "a service's weight outlasts reloads" weight_is system.slice/db.service "default 500"
check "and so does that of wfqctl run" weight_is wfq-run-$run "default 10"
kill $run
wait $run || true
wfqctl weight db.service --reset >/dev/null
check "no anchor is left" test -z "$(find $cgroups -name wfq-anchor)"
upset_systemd
check "and then systemd does take the controller away" \
    fails test -e $cgroups/system.slice/db.service/io.wfq.weight

printf '[[group]]\nname = "backup@.service"\nweight = 10\n' >/run/wfq.toml
service wfqctl Type=notify wfqctl daemon --config /run/wfq.toml
echo +io >$cgroups/cgroup.subtree_control
echo 700 >$cgroups/system.slice/io.wfq.weight
printf '[Unit]\nDefaultDependencies=no\n[Service]\nExecStart=/bin/sleep 1000\n' \
    >/run/systemd/system/backup@.service
eventually test -d $cgroups/wfq-anchor
inside systemctl start backup@home
upset_systemd
check "the daemon keeps a weight that was written by hand" weight_is system.slice "default 700"
check "a template reaches its instance" \
    eventually weight_is system.slice/system-backup.slice/backup@home.service "default 10"
check "and the slice in which that competes" weight_is system.slice/system-backup.slice "default 10"

service light IOWeight=200 "${deep_reader[@]}" --runtime=1000
service heavy IOWeight=300 "${deep_reader[@]}" --runtime=1000 --offset=32G
shares=(system.slice/light.service system.slice/heavy.service)
check_range "% for IOWeight=200 beside 300" "$(share_of "${shares[@]}")" 38 42
inside systemctl set-property --runtime light 'IODeviceWeight=/dev/modela 900'
check_range "% for IODeviceWeight=900 beside 300" "$(share_of "${shares[@]}")" 73 77
check "a unit names its group" json '.disks.modela == 900' wfqctl weight --json light.service
inside systemctl stop light heavy
