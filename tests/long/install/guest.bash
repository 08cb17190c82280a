# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# What every stage starts from.
. tests/guest/lib.sh
. tests/guest/wfqctl/load.bash

data=/dev/disk/by-id/virtio-data
udevadm settle
disk=$(basename "$(realpath $data)")
# shellcheck disable=SC2034 # for the stages
old=$(<machine/linux-6.1/release) new=$(<machine/linux-6.12/release)
reader=(fio --name=reader "--filename=$data" --direct=1 --invalidate=0 --rw=read --bs=128k
    --ioengine=libaio --iodepth=16 --time_based --runtime=600 --thread --output=/dev/null)

apt_get() {
    DEBIAN_FRONTEND=noninteractive apt-get -qq -o Dpkg::Use-Pty=0 -o APT::Sandbox::User=root "$@"
}

# uses DISK SCHEDULER
uses() {
    says "[$2]" cat "/sys/block/$1/queue/scheduler"
}

# service NAME SETTING COMMAND... starts it, and waits for its first reads.
service() {
    systemd-run -q -u "$1" -p IOAccounting=yes -p "$2" "${@:3}"
    eventually is_reading "system.slice/$1.service"
}

bytes_read() {
    awk -v disk="$(<"/sys/block/$disk/dev")" '$1 == disk && sub(/.*rbytes=/, "") { n = $1 }
        END { print n ? n : 0 }' "$cgroups/$1/io.stat"
}

is_reading() {
    (($(bytes_read "$1") > 0))
}

# share_of GROUP OTHER: the first one's percentage of what both read in 8 s.
share_of() {
    local one other
    sleep 2
    one=$(bytes_read "$1") other=$(bytes_read "$2")
    sleep 8
    one=$(($(bytes_read "$1") - one)) other=$(($(bytes_read "$2") - other))
    echo "100 * $one / ($one + $other)"
}

# check_services LOW HIGH: the percentage that IOWeight=200 gets beside IOWeight=300.
check_services() {
    service light IOWeight=200 "${reader[@]}"
    service heavy IOWeight=300 "${reader[@]}" --offset=4G
    check_range "% for IOWeight=200 beside 300 on Linux $(uname -r)" \
        "$(share_of system.slice/{light,heavy}.service)" "$1" "$2"
}

check_boot() {
    check "no unit failed" test -z "$(systemctl --failed --no-legend | tee /dev/stderr)"
    check "the daemon runs" systemctl -q is-active wfq
    check "the root disk is left alone" grep -qv '\[wfq\]' /sys/block/vda/queue/scheduler
}
