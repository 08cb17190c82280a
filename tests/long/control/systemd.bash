# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# A real systemd, and what the scenarios that run containers share. Source it in place of lib.sh.
. tests/guest/lib.sh
. tests/guest/wfqctl/load.bash

unpacked=$PWD/build/unpacked
PATH=$PATH:$unpacked/runc/usr/sbin:$unpacked/containerd/usr/bin

# The guest has an init of its own, so systemd is process 1 of a namespace, with the real cgroups.
start_systemd() {
    mkdir -p /run/systemd/system
    printf '[Unit]\nDefaultDependencies=no\n' >/run/systemd/system/bare.target
    printf '[Unit]\nDefaultDependencies=no\n[Socket]\nListenStream=/run/dbus/system_bus_socket\n' \
        >/run/systemd/system/dbus.socket
    container=other SYSTEMD_GENERATOR_PATH=/nonexistent \
        unshare --pid --fork --mount-proc --kill-child \
        /lib/systemd/systemd --unit=bare.target --log-target=null --show-status=no &
    namespace=$!
    eventually test -S /run/systemd/private
    inside mount --make-rshared /
    service dbus 'Type=notify\n[Unit]\nRequires=dbus.socket\nAfter=dbus.socket\n[Service]' dbus-daemon \
        --system --address=systemd: --nofork --nopidfile --systemd-activation
}

inside() {
    nsenter --pid="/proc/$namespace/ns/pid_for_children" --mount="/proc/$namespace/ns/mnt" "$@"
}

# service NAME SETTINGS COMMAND... starts it; its log is /run/out/NAME.log.
service() {
    printf '%b\n' '[Unit]\nDefaultDependencies=no\n[Service]' "Environment=PATH=$PATH" \
        "StandardOutput=append:/run/out/$1.log" "$2" "ExecStart=$(command -v "$3") ${*:4}" \
        >"/run/systemd/system/$1.service"
    inside systemctl start "$1"
}

# share_of GROUP OTHER: the first one's percentage of what both read in a second.
share_of() {
    local one other
    eventually is_reading "$1"
    eventually is_reading "$2"
    sleep 0.5
    one=$(bytes_of "$1") other=$(bytes_of "$2")
    sleep 1
    one=$(($(bytes_of "$1") - one)) other=$(($(bytes_of "$2") - other))
    echo "100 * $one / ($one + $other)"
}

is_reading() {
    grep -qs 'rios=[0-9]\{3\}' "$cgroups/$1/io.stat"
}

# make_rootfs FOLDER: busybox alone, and links that work once the guest's /usr is mounted there.
make_rootfs() {
    mkdir -p "$1"/{usr,sbin,proc,dev}
    cp /bin/busybox "$1"
    ln -s usr/bin usr/lib usr/lib64 "$1"
    ln -s /busybox "$1/sbin/chroot"
}
