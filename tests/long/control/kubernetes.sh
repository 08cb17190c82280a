#!/bin/bash
# SPDX-License-Identifier: MIT
# A standalone kubelet with static pods, Debian's containerd and runc, and systemd's cgroup driver,
# on the `flash` model disk with one ext4. The daemon runs in the pod of the example DaemonSet, with
# its defaults. The system service appends 4 KiB to a file that was laid out beforehand, and calls
# fdatasync, without a pause, for two seconds; the figure is the mean time of both calls.
# guest: --memory 2048 --timeout 2400
. tests/long/control/systemd.bash

model_disk "${1:-flash}"
mkfs.ext4 -q -E lazy_itable_init=0,nodiscard -J size=32 -N 4096 /dev/modela 8G
mkdir -p /srv /run/{jobs,pods,image}
mount /dev/modela /srv
dd if=/dev/zero of=/srv/log bs=1M count=32 oflag=direct status=none
ln -sf "$(command -v wfqctl)" /usr/bin/wfqctl
"${deep_reader[@]}" --runtime=1ms
start_systemd

start_containerd() {
    cat >/run/containerd.toml <<END
version = 2
root = "/run/containerd-root"
disabled_plugins = ["io.containerd.snapshotter.v1.aufs", "io.containerd.snapshotter.v1.btrfs"]
[plugins."io.containerd.grpc.v1.cri"]
sandbox_image = "busybox:stable"
disable_apparmor = true
[plugins."io.containerd.grpc.v1.cri".containerd.runtimes.runc]
runtime_type = "io.containerd.runc.v2"
options = {SystemdCgroup = true}
END
    service containerd 'Type=notify\nDelegate=yes' containerd --config /run/containerd.toml
    make_rootfs /run/rootfs
    tar -C /run/rootfs -cf /run/image/layer.tar .
    jq -n --arg layer "sha256:$(sha256sum </run/image/layer.tar | cut -c-64)" '{
        architecture: "amd64", os: "linux", rootfs: {type: "layers", diff_ids: [$layer]},
        config: {Env: ["PATH=/sbin:/usr/bin"], Cmd: ["/busybox", "sleep", "100000"]}}' >/run/image/config
    echo '[{"Config": "config", "RepoTags": ["busybox:stable"], "Layers": ["layer.tar"]}]' \
        >/run/image/manifest.json
    tar -C /run/image -c config layer.tar manifest.json | inside ctr -n k8s.io images import -
}

start_kubelet() {
    cat >/run/kubelet.yaml <<END
apiVersion: kubelet.config.k8s.io/v1beta1
kind: KubeletConfiguration
staticPodPath: /run/pods
containerRuntimeEndpoint: unix:///run/containerd/containerd.sock
cgroupDriver: systemd
# There is no API server, network or real root disk.
authentication: {webhook: {enabled: false}}
authorization: {mode: AlwaysAllow}
enableServer: false
readOnlyPort: 0
healthzPort: 0
makeIPTablesUtilChains: false
resolvConf: ""
localStorageCapacityIsolation: false
evictionHard: {memory.available: 1Mi}
imageGCHighThresholdPercent: 100
END
    service kubelet '' "$unpacked/kubernetes-node/bin/kubelet" --config /run/kubelet.yaml \
        --root-dir /run/kubelet --hostname-override node
}

# pod NAME RESOURCES runs each command that is written to /run/jobs/NAME.
pod() {
    mkfifo "/run/jobs/$1"
    jq -n --arg name "$1" --argjson resources "$2" '["/usr", "/srv", "/run/jobs"] as $paths | {
        apiVersion: "v1", kind: "Pod", metadata: {name: $name, namespace: "shop"},
        spec: {hostNetwork: true,
            volumes: [$paths | to_entries[] | {name: "v\(.key)", hostPath: {path: .value}}],
            containers: [{name: "main", image: "busybox:stable", resources: $resources,
                securityContext: {privileged: true},
                command: ["sh", "-c", "while true; do sh /run/jobs/\($name); done"],
                volumeMounts: [$paths | to_entries[] | {name: "v\(.key)", mountPath: .value}]}]}
    }' >"/run/pods/$1.json"
}

# The DaemonSet's template, as a static pod. Without a network plug-in it needs the node's network.
{
    printf 'apiVersion: v1\nkind: Pod\n'
    sed -e '1,/^  template:/d' -e 's/^    //' -e 's/^metadata:/&\n  name: wfq/' \
        -e 's/^spec:/&\n  hostNetwork: true/' -e '/priorityClassName/d' -e 's|/var/lib/kubelet|/srv|' \
        Documentation/examples/wfq-daemonset.yaml
} >/run/pods/wfq.yaml
pod small '{"requests": {"cpu": "100m"}}'
pod large '{"requests": {"cpu": "300m"}}'
pod flood '{}'
start_containerd
start_kubelet

# run_in POD COMMAND... returns once the pod has taken the command.
run_in() {
    timeout 200 tee "/run/jobs/$1" <<<"${*:2}" >/dev/null
}
group_of() {
    wfqctl weight --json "shop/$1-node" | jq -r .group
}
stop_fio() {
    busybox killall -KILL fio
    eventually fails busybox pidof fio >/dev/null
}
for name in small large flood; do
    run_in $name true
done
eventually test -e /run/wfq/daemon.json
small=$(group_of small) large=$(group_of large) flood=$(group_of flood)
wfqctl tree --group kubepods.slice

run_in small "${deep_reader[@]}" --runtime=1000 --offset=16G
run_in large "${deep_reader[@]}" --runtime=1000 --offset=32G
check_range "% for a pod that requests 100m beside one of 300m" "$(share_of "$small" "$large")" 23 27
check "tree names pods" says " shop/small-node " wfqctl tree
check "top names pods" says " shop/large-node " wfqctl top --count 1 --interval 0.2
check "why names pods" says "a container of pod shop/large-node" wfqctl why shop/small-node -i 0.5
scrape >/run/out/metrics
check "the metrics name pods" \
    grep -qxF 'wfq_pod_weight{disk="modela",pod_name="shop/large-node"} 12' /run/out/metrics
while read -r metric; do
    check "the dashboard's $metric is served" grep -qw "^$metric" /run/out/metrics
done < <(grep -o 'wfq_[a-z_]*' Documentation/examples/wfq-dashboard.json | sort -u)

# This containerd predates blockio classes, so runc is given the weight that a class would set.
container=$(grep -l 'rios=[0-9]\{3\}' "$cgroups$large"/*/io.stat | grep -oE '[0-9a-f]{64}')
inside runc --root /run/containerd/runc/k8s.io --systemd-cgroup update --blkio-weight 50 "$container"
check_range "% for the pod of 100m once the other's container has a blockio weight of 50" \
    "$(share_of "$small" "$large")" 38 42
stop_fio

mkfifo /run/jobs/log /run/log.json
echo 'while true; do sh /run/jobs/log; done' >/run/log.sh
service log '' sh /run/log.sh

# Prints microseconds.
commit_time() {
    run_in log fio --name=log --filename=/srv/log --size=32M --rw=write --bs=4k \
        --fdatasync=1 --invalidate=0 --zero_buffers --thread --time_based --runtime=2 \
        --output-format=json --eta=never '>/run/log.json'
    jq '1e6 / .jobs[0].write.iops' /run/log.json
}
has_flooded() {
    (($(bytes_of "$flood" "$1") > 100 << 20))
}
alone=$(commit_time)
check_range "microseconds for a system service's fdatasync, alone" "$alone" 1
run_in flood "${deep_reader[@]}" --runtime=1000 --offset=16G --iodepth=64
eventually has_flooded rbytes
check_range "times that, beside a BestEffort flood of direct reads" "$(commit_time) / $alone" 0 1.5
stop_fio
run_in flood fio --name=flood --filename=/srv/flood --size=4G --rw=write --bs=1M --zero_buffers \
    --fallocate=none --thread --time_based --runtime=1000 --output=/dev/null
eventually has_flooded wbytes
check_range "times that, beside a BestEffort flood of buffered writes" "$(commit_time) / $alone" 0 1.5
stop_fio

# The file's writeback still names the service's old cgroup, or its parent.
rm /srv/flood
run_in flood "${deep_reader[@]}" --runtime=1000 --offset=16G --iodepth=64
sleep 1
inside systemctl restart log
check_range "times that, beside the direct reads, just after the service restarts" \
    "$(commit_time) / $alone" 0 1.5
