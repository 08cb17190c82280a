#!/bin/bash
# SPDX-License-Identifier: MIT
# The recipes of Documentation/recipes.md that one machine can run.
. tests/long/install/guest.bash

# check_share DESCRIPTION GROUP OTHER PERCENTAGE
check_share() {
    check_range "% for $1" "$(share_of "$2" "$3")" "$4 - 4" "$4 + 4"
}

database_rate() {
    local before
    sleep 2
    before=$(bytes_read system.slice/database.service)
    sleep 4
    echo $(($(bytes_read system.slice/database.service) - before))
}

service database IOWeight=500 "${reader[@]}" --rw=randread --bs=8k --iodepth=1
service backup IOWeight=10 "${reader[@]}" --offset=4G
protected=$(database_rate)
wfqctl disable "$disk" >/dev/null
echo none >"/sys/block/$disk/queue/scheduler"
check_range "times the reads for a database beside a backup, wfq over none" \
    "$protected / $(database_rate)" 3
wfqctl enable "$disk"

printf '[[group]]\nname = "database.service"\np99_latency = "20ms"\n' >>/etc/wfq/wfq.toml
systemctl reload wfq
check "a reload takes up a goal" eventually says database.service wfqctl daemon --status
/run/busybox wget -qO /run/metrics 127.0.0.1:9748/metrics
while read -r metric; do
    check "the alerts' $metric is served" grep -qw "^$metric" /run/metrics
done < <(grep -o 'wfq_[a-z_]*' /usr/share/wfq/wfq-alerts.yml | sort -u)
systemctl stop database backup

service one "IODeviceWeight=$data 300" "${reader[@]}"
service other IOWeight=100 "${reader[@]}" --offset=4G
pair=(system.slice/{one,other}.service)
check_share "IODeviceWeight=300 beside 100" "${pair[@]}" 75

systemctl set-property --runtime one "IOReadBandwidthMax=$data 2M"
check "doctor finds a limit that is left" says io.max wfqctl doctor "$disk"
systemctl set-property --runtime one IOReadBandwidthMax= IODeviceWeight=
echo "$(<"/sys/block/$disk/dev") enable=1" >"$cgroups/io.cost.qos"
check "and io.cost" says io.cost wfqctl doctor "$disk"
echo "$(<"/sys/block/$disk/dev") enable=0" >"$cgroups/io.cost.qos"
echo 900 >"$cgroups/${pair[1]}/io.bfq.weight"
check "a weight that was set for bfq is followed" \
    eventually grep -q 900 "$cgroups/${pair[1]}/io.wfq.weight"
systemctl stop one other

# container WEIGHT OFFSET runs the machine's own fio, and prints the container's group.
container() {
    local id
    id=$(podman --storage-driver vfs run -d --network none --blkio-weight "$1" -v /usr:/usr:ro \
        --device "/dev/$disk" --rootfs /root/image \
        "${reader[@]/"$data"//dev/$disk}" --offset="$2")
    eventually is_reading "machine.slice/libpod-$id.scope"
    echo "machine.slice/libpod-$id.scope"
}
mkdir /root/image
ln -s usr/lib usr/lib64 /root/image
pair=("$(container 200 0)" "$(container 300 4G)")
check_share "--blkio-weight 200 beside 300" "${pair[@]}" 40
id=${pair[0]#*libpod-}
wfqctl weight "${id:0:12}" 900
id=${pair[1]#*libpod-}
wfqctl weight "${id:0:12}" 300
check_share "a container given 900 by its id beside 300" "${pair[@]}" 75
for group in "${pair[@]}"; do
    echo 1 >"$cgroups/$group/cgroup.kill"
done
