#!/bin/bash
# SPDX-License-Identifier: MIT
# top in a real terminal, at 80 and 160 columns: it fits, takes keys, and tidies up.
. tests/guest/lib.sh
. tests/guest/wfqctl/load.bash

model_disk ssd
wfqctl enable modela
db=system.slice/postgresql.service backup=system.slice/backup.service
container=docker-$(sha256sum </dev/null | cut -c-64).scope
make_groups $db $backup "$container"
{
    wfqctl weight system.slice 300
    wfqctl weight postgresql 200
} >/dev/null 2>&1
"${deep_reader[@]}" --runtime=1ms
start_in_group $db "${deep_reader[@]}" --runtime=1000 --iodepth=4
start_in_group $backup "${deep_reader[@]}" --runtime=1000 --offset=16G
start_in_group "$container" "${deep_reader[@]}" --runtime=1000 --offset=32G --bs=1M

shows() {
    [[ $(tmux capture-pane -p) == *"$1"* ]]
}
tmux new-session -d -x 80 -y 10 'wfqctl top --interval 0.2; stty -a | grep -w icanon; sleep 999'
check "it draws the tree" eventually shows backup.service
sleep 1
tmux capture-pane -p
check "every column fits in 80" shows "PSI  TREND"

tmux send-keys s s s Down Down w 5 0 Enter
check "keys sort by weight and set one" eventually weight_is $db "default 50"
tmux resize-window -x 160
check "160 columns show more" eventually shows SCHED_P99
sleep 1
tmux capture-pane -p

tmux send-keys q
check "q gives the terminal back" eventually shows " icanon"
tmux kill-server
stop_groups system.slice "$container"
