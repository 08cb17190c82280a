#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --clock real --cpus 4 --disk scsi --disk virtio --append no_console_suspend
# The machine is suspended to memory, and woken by its clock, while groups are held back.
# No NVMe: under lockdep, its driver in Linux 6.12 warns on any suspend.

# The host's files do not survive a suspend. Touching one copies it into the overlay's memory.
if [[ -e /run/run-scenario && -z ${COPIED:-} ]]; then
    programs=$(type -P bash fio awk rm rmmod grep umount)
    # shellcheck disable=SC2046,SC2086 # lists of words
    touch "$0" $programs $(ldd $programs | grep -o '/\S*\.so\S*' | sort -u) \
        /usr/lib/bash/{sleep,mkdir,rmdir} /etc/ld.so.cache
    LANG=C COPIED=1 exec bash "$0" "$@"
fi
. tests/guest/stress/stress.bash
use_wfq sda vda
tune strict_guarantees 1

suspend_machine() {
    sleep 3
    echo 0 >/sys/class/rtc/rtc0/wakealarm
    echo +8 >/sys/class/rtc/rtc0/wakealarm
    echo mem >/sys/power/state
}

check "the kernel can suspend to memory" grep -q '\[deep\]' /sys/power/mem_sleep
awk 'BEGIN { }' && rm -f "$TMPDIR/stop" && rmmod --version >/dev/null
port=$(grep -l '^out' /sys/bus/virtio/drivers/9pnet_virtio/*/mount_tag)
port=${port%/*} port=${port##*/}
umount /run/out
start_verifying --ioengine=libaio "${async[@]}" \
    --name=a --cgroup=a --filename=/dev/sda \
    --name=b --cgroup=b --filename=/dev/sda --offset=64m \
    --name=c --cgroup=a --filename=/dev/vda \
    --name=d --cgroup=b --filename=/dev/vda --offset=64m
repeat_while_verifying suspend_machine
echo "$port" >/sys/bus/virtio/drivers/9pnet_virtio/unbind
echo "$port" >/sys/bus/virtio/drivers/9pnet_virtio/bind
/run/busybox mount -t 9p -o trans=virtio,version=9p2000.L out /run/out
check_nothing_is_left
