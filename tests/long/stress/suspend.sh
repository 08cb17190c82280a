#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --clock real --cpus 4 --disk scsi --disk virtio --disk nvme --compressed
# guest: --append "no_console_suspend slub_debug=FZP,kmalloc-* slab_nomerge"
# kernels: 6.1 6.12
# The machine is suspended to memory, and woken by its clock, while groups are held back.
# The debug kernel does not wake under QEMU: it resets before it reaches any driver.

# The host's folders do not survive a suspend. So the scenario runs in a copy of the few files that
# it needs, and the verdict goes through a fresh connection.
if [[ -e /run/run-scenario && -z ${STAGE:-} ]]; then
    modprobe wfq
    programs=$(type -P bash env fio sleep rm rmmod grep)
    mkdir -p /run/root/{proc,sys,dev,run}
    # shellcheck disable=SC2046,SC2086 # lists of words
    cp -rL --parents "$PWD"/tests/{guest,long/stress} /usr/lib/bash/{sleep,mkdir,rmdir} $programs \
        $(ldd $programs | grep -o '/\S*\.so\S*' | sort -u) /run/root
    umount /run/out
    for folder in proc sys dev run; do
        mount --rbind /$folder /run/root/$folder
    done
    echo >/proc/sys/kernel/modprobe
    LANG=C STAGE=copied exec chroot /run/root env -C "$PWD" bash "$0" "$@"
elif [[ ${STAGE:-} == copied ]]; then
    # shellcheck disable=SC2317 # for jobs.sh
    modprobe() { :; }
    export -f modprobe
    driver=/sys/bus/virtio/drivers/9pnet_virtio
    port=$(grep -l '^out' $driver/*/mount_tag)
    port=${port%/*} port=${port##*/}
    STAGE=running bash "$0" "$@"
    status=$?
    echo "$port" >$driver/unbind
    echo "$port" >$driver/bind
    /run/busybox mount -t 9p -o trans=virtio,version=9p2000.L out /run/out
    echo $status >/run/out/.status
    /run/busybox stty -F /dev/ttyS1 -onlcr
    /run/busybox reboot -nf
fi
. tests/guest/stress/stress.bash
use_wfq sda vda nvme0n1
tune strict_guarantees 1

suspend_machine() {
    sleep 3
    echo 0 >/sys/class/rtc/rtc0/wakealarm
    echo +8 >/sys/class/rtc/rtc0/wakealarm
    echo mem >/sys/power/state
}

check "the kernel can suspend to memory" grep -q '\[deep\]' /sys/power/mem_sleep
start_verifying --ioengine=libaio "${async[@]}" \
    --name=a --cgroup=a --filename=/dev/sda \
    --name=b --cgroup=b --filename=/dev/sda --offset=64m \
    --name=c --cgroup=a --filename=/dev/vda \
    --name=d --cgroup=b --filename=/dev/vda --offset=64m \
    --name=e --cgroup=a --filename=/dev/nvme0n1 \
    --name=f --cgroup=b --filename=/dev/nvme0n1 --offset=64m
repeat_while_verifying suspend_machine
check_nothing_is_left
