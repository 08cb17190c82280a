#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --timeout 900
# Weights of 100 and 400 through RAID, dm-thin, a loop device, btrfs and overlayfs. A share is
# checked where the kernel keeps each request's owner, and only printed where it does not.
. tests/guest/jobs.sh
modprobe -a raid1 raid456 dm-thin-pool loop btrfs overlay
export DM_DISABLE_UDEV=1 MDADM_NO_UDEV=1
PATH+=$(printf ":%s" "$PWD"/build/unpacked/{mdadm,btrfs-progs}/{,usr/}{bin,sbin})
group a 100
group b 400
mkdir /run/fs /run/merged

# Slow enough that the disks are the limit, not the layers above them.
fresh_disks() {
    local each
    model_disk ssd 3 size_gb=1
    for each in model{a,b,c}; do
        set_figures "$each" read_mbps=10 write_mbps=10
        disk=$each scheduler wfq
    done
}

# share_on FILE RW [FIO OPTION...] sets `share` to a's percentage, as fio saw it.
share_on() {
    local name
    for name in a b; do
        job $name deep --filename="${1/GROUP/$name}" --offset=0 --size=8m --bs=16k --iodepth=16 \
            --rw="$2" --ramp_time=1 "${@:3}"
    done
    start_jobs 3
    stop_jobs
    share=$(fio_result '[.jobs[] | .read.io_bytes + .write.io_bytes] | 100 * .[0] / add')
}

# check_on WHAT FILE RW
check_on() {
    share_on "${@:2}"
    check_range "$3 on $1: the light group's share, %" "$share" 17 23
}

print_on() {
    share_on "${@:2}"
    printf "# %s on %s: the light group's share is %.1f %%, and its due 20\n" "$3" "$1" "$share"
}

# make_array LEVEL DISK...
make_array() {
    fresh_disks
    mdadm -q --create /dev/md0 --run --assume-clean --bitmap=none --level="$1" -n $(($# - 1)) "${@:2}"
}

make_array 1 /dev/model{a,b}
check_on 'RAID 1' /dev/md0 randread
check_on 'RAID 1' /dev/md0 randwrite
echo check >/sys/block/md0/md/sync_action
check_on 'RAID 1 during a check' /dev/md0 randread
mdadm -q --stop /dev/md0

make_array 5 /dev/model{a,b,c}
check_on 'RAID 5' /dev/md0 randread
print_on 'RAID 5' /dev/md0 randwrite
echo check >/sys/block/md0/md/sync_action
check_on 'RAID 5 during a check' /dev/md0 randread
mdadm -q --stop /dev/md0

fresh_disks
dmsetup create pool --table '0 1048576 thin-pool /dev/modelb /dev/modela 128 0'
dmsetup message pool 0 'create_thin 0'
dmsetup create thin --table '0 1048576 thin /dev/mapper/pool 0'
dd if=/dev/zero of=/dev/mapper/thin bs=1M count=8 oflag=direct status=none
check_on dm-thin /dev/mapper/thin randread
check_on dm-thin /dev/mapper/thin randwrite
dmsetup remove thin pool

fill() {
    local name
    for name in a b; do
        dd if=/dev/urandom of="$1/$name" bs=1M count=8 conv=fsync status=none
    done
}

fresh_disks
mkfs.ext4 -q -E nodiscard,assume_storage_prezeroed=1 /dev/modela
mount /dev/modela /run/fs
mkdir /run/fs/{lower,upper,work}
fill /run/fs/lower
mount -t overlay -o lowerdir=/run/fs/lower,upperdir=/run/fs/upper,workdir=/run/fs/work none /run/merged
check_on overlayfs /run/merged/GROUP randread
umount /run/merged
loop=$(losetup --find --show --direct-io=on /run/fs/lower/a)
check_on 'a loop device with direct I/O' "$loop" randread
losetup -d "$loop"
umount /run/fs

fresh_disks
mkfs.btrfs -qK /dev/modela >/dev/null
mount /dev/modela /run/fs
fill /run/fs
check_on btrfs /run/fs/GROUP randread
while btrfs scrub start -B /run/fs >/dev/null; do :; done &
scrubs=$!
check_on 'btrfs during a scrub' /run/fs/GROUP randread
check 'the scrubs ran all the while' kill $scrubs
