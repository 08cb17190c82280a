#!/bin/bash
# SPDX-License-Identifier: MIT
# A container of weight 50 beside one with none is owed 33.3 %. Each runs a deep sequential reader
# on the `ssd` model disk, under Debian's runc, crun and Docker.
# guest: --memory 1536 --timeout 1500
. tests/long/control/systemd.bash

PATH=$PATH:$unpacked/docker.io/usr/bin:$unpacked/docker.io/usr/sbin
model_disk ssd
wfqctl enable modela
# Larger requests are fewer, which spares the emulator.
reader=("${deep_reader[@]}" --bs=1M --iodepth=8 --runtime=1000)
"${deep_reader[@]}" --runtime=1ms
make_rootfs /run/rootfs
start_systemd
service wfqctl Type=notify wfqctl daemon --listen off

# container RUNTIME DRIVER ID WEIGHT OFFSET prints its group. A weight of 0 is none.
container() {
    local path=/containers/$3 group=containers/$3 flags=()
    [[ $2 == cgroupfs ]] || path=machine.slice:$1:$3 group=machine.slice/$1-$3.scope flags=(--systemd-cgroup)
    mkdir "$TMPDIR/$3"
    jq -n --arg path "$path" --argjson weight "$4" '{
        ociVersion: "1.0.0", root: {path: "/run/rootfs"},
        mounts: [{destination: "/proc", type: "proc", source: "proc"},
                 {destination: "/dev", type: "tmpfs", source: "tmpfs"},
                 (("/usr", "/dev/modela") | {destination: ., type: "bind", source: ., options: ["bind"]})],
        process: {args: $ARGS.positional, cwd: "/", env: ["PATH=/usr/bin"], user: {uid: 0, gid: 0}},
        linux: {cgroupsPath: $path, namespaces: [{type: "mount"}],
                resources: ({devices: [{allow: true, access: "rwm"}]} +
                            if $weight > 0 then {blockIO: {weight: $weight}} else {} end)}
    }' --args -- "${reader[@]}" --offset="$5" >"$TMPDIR/$3/config.json"
    inside "$1" "${flags[@]}" run --detach --bundle "$TMPDIR/$3" "$3" >&2
    echo "$group"
}

check_third() {
    check_range "% under $1" "$(share_of "$2" "$3")" 31.3 35.3
}

check_runtimes() {
    local driver runtime plain half
    for driver in cgroupfs systemd; do
        plain=$(container crun $driver "plain-$driver-$1" 0 0)
        for runtime in runc crun; do
            half=$(container $runtime $driver "half-$runtime-$driver-$1" 50 32G)
            check_third "$runtime, $driver driver, bfq $1" "$half" "$plain"
            echo 1 >"$cgroups/$half/cgroup.kill"
        done
        echo 1 >"$cgroups/$plain/cgroup.kill"
    done
}

check_docker() {
    local plain half id
    service docker 'Type=notify\nDelegate=yes' dockerd --bridge=none --iptables=false \
        --storage-driver=vfs --data-root=/run/docker-data
    tar -C /run/rootfs -c . | docker import - reader >/dev/null
    local run=(docker run -d --network none -v /usr:/usr:ro --device /dev/modela)
    plain=system.slice/docker-$("${run[@]}" reader "${reader[@]}").scope
    id=$("${run[@]}" --blkio-weight 50 reader "${reader[@]}" --offset=32G)
    half=system.slice/docker-$id.scope
    check_third "Docker" "$half" "$plain"
    inside systemctl daemon-reload
    check_third "Docker, after systemctl daemon-reload" "$half" "$plain"
    docker update --blkio-weight 100 "$id" >/dev/null
    check "docker update is followed" eventually weight_is "$half" "default 100"
    wfqctl weight "${id:0:12}" 300
    check_range "% for a Docker container given 300 by its id" "$(share_of "$half" "$plain")" 73 77
    echo 1 | tee "$cgroups/$half/cgroup.kill" >"$cgroups/$plain/cgroup.kill"
}

check_runtimes absent
check_docker
check "bfq was not loaded so far" fails test -e /sys/module/bfq
modprobe bfq
check_runtimes loaded
