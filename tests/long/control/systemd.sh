#!/bin/bash
# SPDX-License-Identifier: MIT
# systemd's IOWeight= and IODeviceWeight=, and crun's blockIO weight, work through the daemon.
# guest: --memory 1024 --timeout 900
. tests/guest/lib.sh
. tests/guest/wfqctl/load.bash

model_disk ssd
wfqctl enable modela
modprobe bfq
"${deep_reader[@]}" --runtime=1ms

# share_of GROUP OTHER: the first one's percentage of what both read in a second.
share_of() {
    local one other
    eventually grep -q 'rios=[0-9]\{3\}' "$cgroups/$2/io.stat"
    sleep 0.5
    one=$(bytes_of "$1") other=$(bytes_of "$2")
    sleep 1
    one=$(($(bytes_of "$1") - one)) other=$(($(bytes_of "$2") - other))
    echo "100 * $one / ($one + $other)"
}

# The guest has an init of its own, so systemd is process 1 of a namespace, with the real cgroups.
mkdir -p /run/systemd/system
printf '[Unit]\nDefaultDependencies=no\n' >/run/systemd/system/bare.target
container=other SYSTEMD_GENERATOR_PATH=/nonexistent unshare --pid --fork --mount-proc --kill-child \
    /lib/systemd/systemd --unit=bare.target --log-target=null --show-status=no &
namespace=$!
eventually test -S /run/systemd/private
inside() {
    nsenter --pid="/proc/$namespace/ns/pid_for_children" --mount="/proc/$namespace/ns/mnt" "$@"
}
service() {
    printf '[Unit]\nDefaultDependencies=no\n[Service]\nStandardOutput=null\n%b\nExecStart=%s\n' \
        "$2" "${*:3}" >"/run/systemd/system/$1.service"
    inside systemctl start "$1"
}
service wfqctl Type=notify "$(command -v wfqctl)" daemon
service light IOWeight=200 "${deep_reader[@]}" --runtime=1000
service heavy IOWeight=300 "${deep_reader[@]}" --runtime=1000 --offset=32G
shares=(system.slice/light.service system.slice/heavy.service)
check_range "% for IOWeight=200 beside 300" "$(share_of "${shares[@]}")" 38 42
inside systemctl set-property --runtime light 'IODeviceWeight=/dev/modela 900'
check_range "% for IODeviceWeight=900 beside 300" "$(share_of "${shares[@]}")" 73 77
check "a unit names its group" json '.disks.modela == 900' wfqctl weight --json light.service
inside systemctl stop light heavy

# container ID WEIGHT OFFSET runs fio on the guest's own root.
container() {
    mkdir "$TMPDIR/$1"
    jq -n --arg id "$1" --argjson weight "$2" '{
        ociVersion: "1.0.0", root: {path: "/run/rootfs"},
        mounts: [{destination: "/proc", type: "proc", source: "proc"}],
        process: {args: $ARGS.positional, cwd: "/", env: ["PATH=/usr/bin"], user: {uid: 0, gid: 0}},
        linux: {cgroupsPath: "/containers/\($id)", namespaces: [{type: "mount"}],
                resources: {blockIO: {weight: $weight}, devices: [{allow: true, access: "rwm"}]}}
    }' --args -- "${deep_reader[@]}" --runtime=1000 --offset="$3" >"$TMPDIR/$1/config.json"
    crun run --no-pivot --detach --bundle "$TMPDIR/$1" "$1"
}
mkdir /run/rootfs
mount --rbind / /run/rootfs
first=$(printf 'a%.0s' {1..64}) second=$(printf 'b%.0s' {1..64})
container "$first" 200 0
container "$second" 300 32G
check_range "% for a container of weight 200 beside 300" \
    "$(share_of "containers/$first" "containers/$second")" 38 42
check "a container id names its group" json '.weight == 300' wfqctl weight --json "${second:0:12}"
stop_groups containers
