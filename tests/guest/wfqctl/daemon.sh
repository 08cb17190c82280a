#!/bin/bash
# SPDX-License-Identifier: MIT
# The daemon follows weights, reloads, meets a goal, serves metrics and restores what it changed.
. tests/guest/lib.sh
. tests/guest/wfqctl/load.bash

model_disk ssd
modprobe bfq
number=$(</sys/block/modela/dev)
config=$TMPDIR/wfq.toml
odd=$'odd "\\ \033[2J\xff'
make_groups own db crowd "$odd"
: >"$config"
start_daemon --config "$config"
check "a second daemon is refused" refuses "another" wfqctl daemon

# follows GROUP FILE VALUE EXPECTED
follows() {
    echo "$3" >"$cgroups/$1/$2"
    sleep 0.15
    check "$2 '$3' gives '${4/$'\n'/, }' in time" weight_is "$1" "$4"
}
wfqctl enable modela
sleep 0.15
mkdir $cgroups/new
follows new io.bfq.weight 30 "default 30"
follows new io.weight 200 "default 200"
follows new io.weight "$number 50" "default 200"$'\n'"$number 50"
follows own io.wfq.weight 700 "default 700"
follows own io.weight 200 "default 700"
wfqctl weight own --reset >/dev/null
check "a reset hands the weight back" eventually weight_is own "default 200"
follows own io.wfq.weight 700 "default 700"

# reload TEXT EXPECTED_IN_LOG
reload() {
    printf '%b' "$1" >"$config"
    : >"$TMPDIR/daemon.log"
    kill -HUP "$daemon"
    check "the log says $2" eventually grep -q "$2" "$TMPDIR/daemon.log"
}
reload '\xef\xbb\xbf[[group]]\r\nname = "own"\r\nweight = 5\r\n' reloaded
check "a rule wins" weight_is own "default 5"
reload '[[group]]\nname = "own"\nweight = 0\n' "wfq.toml:3: weight"
check "the old settings stay" weight_is own "default 5"
in_group "$odd" dd if=/dev/modela of=/dev/null bs=4k count=3 iflag=direct status=none
scrape >"$TMPDIR/metrics"
check "metrics show the refusal" grep -qx 'wfq_config_last_reload_successful 0' "$TMPDIR/metrics"
check "metrics keep odd names as text" grep -qxF \
    'wfq_io_bytes_total{disk="modela",group="/odd \"\\ \\x1b[2J\\xff",direction="read"} 12288' \
    "$TMPDIR/metrics"

kill -KILL "$daemon"
wait "$daemon" 2>/dev/null || true
printf '[[group]]\nname = "db"\nmin_bandwidth = "350 MB/s"\n' >"$config"
start_daemon --config "$config"
check "the next start restores after kill -9" weight_is own "default 700"

"${deep_reader[@]}" --runtime=1ms
start_in_group db "${deep_reader[@]}" --runtime=100 --bs=1M
start_in_group crowd "${deep_reader[@]}" --runtime=100 --bs=1M --offset=32G
sleep 4
before=$(bytes_of db)
sleep 1
check_range "MB/s under a goal of 350" "($(bytes_of db) - $before) / 1e6" 350 440
check "the status agrees" json '.goals[0].state == "met"' wfqctl daemon --status --json
reload '[[group]]\nname = "db"\nmin_bandwidth = "5GB/s"\n' unreachable
stop_groups db crowd

stop_daemon
for group in db new; do
    check "stopping restores $group" weight_is $group "default 100"
done
check "and keeps a user's weight" weight_is own "default 700"

start_daemon --listen off --config <(printf '[[group]]\nname = "db"\nweight = 9\n')
check "a file that can be read only once works" weight_is db "default 9"
kill -KILL "$daemon"
wait "$daemon" 2>/dev/null || true
wfqctl daemon --restore
check "--restore cleans up after kill -9" weight_is db "default 100"
