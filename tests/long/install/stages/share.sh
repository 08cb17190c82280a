#!/bin/bash
# SPDX-License-Identifier: MIT
# After a reboot two services share the disk, and bench and report work with no checkout.
. tests/long/install/guest.bash

check "our rule won over the distribution's" uses "$disk" wfq
check_boot
check_services 37 43
systemctl stop light heavy

cd /root
check "bench runs" wfqctl bench --device $data --workloads random/sequential-readers --interferers 1 \
    --inactive 0 --policies none,wfq --repetitions 1 --duration 1s --warmup 0.2s --settle 0
check "report makes a page" says "Chart.js" wfqctl report wfq-bench.json --format html
check "the disk has wfq again" uses "$disk" wfq

cp /etc/wfq/wfq.toml good.toml
echo 'colour = "blue"' >>/etc/wfq/wfq.toml
check "a bad file fails the reload" fails systemctl -q reload wfq
check "and the daemon goes on" systemctl -q is-active wfq
check "it fails a start too, and does not hang it" refuses "failed" timeout 25 systemctl restart wfq
cp good.toml /etc/wfq/wfq.toml
check "the daemon recovers once it is mended" eventually systemctl -q is-active wfq
