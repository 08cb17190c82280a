#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --memory 1024 --timeout 900
# wfq-coord.service under systemd, with its sandbox.
. tests/guest/lib.sh
. tests/long/coord/site.bash

install_coordinator
echo "SERVE_OPTIONS=\"--listen /run/wfq-coord/socket --token-file $token --weights $weights\"" \
    >/opt/wfq/etc/wfq/coord.conf
contact=(--server /run/wfq-coord/socket --token-file "$token")

# The guest has an init of its own, so systemd is process 1 of a namespace, and starts nothing else.
mkdir -p /run/systemd/system
for target in bare sysinit basic network-online; do
    printf '[Unit]\nDefaultDependencies=no\n' >/run/systemd/system/$target.target
done
sed 's|@PREFIX@|/opt/wfq|; s|@ETC@|/opt/wfq/etc|; /^\[Service/a StandardOutput=append:/run/service.log' \
    userland/coord/site/wfq-coord.service.in >/run/systemd/system/wfq-coord.service
container=other SYSTEMD_GENERATOR_PATH=/nonexistent SYSTEMD_UNIT_PATH=/run/systemd/system \
    unshare --pid --fork --mount-proc --kill-child \
    /lib/systemd/systemd --unit=bare.target --log-target=null --show-status=no &
namespace=$!
soon test -S /run/systemd/private

systemctl() {
    nsenter --pid="/proc/$namespace/ns/pid_for_children" --mount="/proc/$namespace/ns/mnt" \
        systemctl "$@"
}

weight_is() {
    [[ $(wfq-coord status "${contact[@]}" --json | jq '.jobs[0].weight') == "$1" ]]
}

systemctl start wfq-coord
soon wfq-coord status "${contact[@]}"
setpriv --reuid=4000 --regid=100 --clear-groups /opt/wfq/bin/wfq-coord run "${contact[@]}" \
    --path /etc --job job --weight 7 -- head -c 1 /etc/passwd >/dev/null
check "a user's job joins" weight_is 7
echo 'job = 50' >>"$weights"
check "a new weight applies by itself" soon weight_is 50
check "a reload succeeds" systemctl reload wfq-coord
echo 'nonsense' >>"$weights"
check "a reload fails on a mistake" fails systemctl reload wfq-coord
check "the server tells of it" soon grep -q 'stay as they were' /run/service.log
check "and keeps its weights" weight_is 50
check "it stops" systemctl stop wfq-coord
check "in good order" test "$(systemctl show --value -p Result wfq-coord)" = success
