#!/bin/bash
# SPDX-License-Identifier: MIT
# on-model-disk.sh PROFILE PLACE FILE_MIB [OPTION...] runs `wfqctl bench` in the guest.
# PLACE is `device`, `files` for ext4 with fio's files ready, or an empty `ext4` or `xfs`.
# The guest's CPU is too slow to evict pages at the disk's speed, hence the memory.
# guest: --memory 3072
. tests/guest/lib.sh

profile=$1 place=$2 file_mib=$3
modprobe wfq
# A job with a very large file ranges over a sixteenth of the disk.
size=size_gb=$((file_mib > 4096 ? file_mib / 64 : 64))
if [[ $profile == volume-500 ]]; then
    model_disk volume 1 $size
    set_figures modela iops=500
else
    model_disk "$profile" 1 $size
fi
floor=build/floor/$(uname -r)/floor.ko
[[ ! -e $floor ]] || insmod "$floor"

# Writing the files would take longer than many cells. The model disk reads as zeroes anyway, so
# mke2fs only marks their blocks as written, and the benchmark keeps files that it finds whole.
ext4_with_files() {
    cat /etc/mke2fs.conf - >"$TMPDIR/mke2fs.conf" <<END
[fs_types]
    bench = {
        make_hugefiles = true
        zero_hugefiles = false
        num_hugefiles = 8
        hugefiles_size = ${file_mib}M
        hugefiles_dir = /wfq-bench-data
        hugefiles_name = wfq-job-
        hugefiles_digits = 1
        hugefiles_umask = 077
    }
END
    MKE2FS_CONFIG=$TMPDIR/mke2fs.conf mkfs.ext4 -q -T bench -N 64 -E "$zeroed" /dev/modela
}

zeroed=nodiscard,assume_storage_prezeroed=1
case $place in
files) ext4_with_files ;;
ext4) mkfs.ext4 -q -E $zeroed /dev/modela 16g ;;
xfs) mkfs.xfs -qK -d size=16g /dev/modela ;;
esac
if [[ $place == device ]]; then
    where=(--device /dev/modela)
else
    mount /dev/modela /mnt
    where=(--dir /mnt --file-size "${file_mib}MiB")
fi

export LD_LIBRARY_PATH=$PWD/build/bench/fio-stubs
if [[ -L build/bench/postgresql && ($place == ext4 || $place == xfs) ]]; then
    # The server runs as nobody, who may not be allowed into the cache.
    mkdir /run/postgresql
    mount --bind build/bench/postgresql /run/postgresql
    PATH=$(echo /run/postgresql/usr/lib/postgresql/*/bin):$PATH
    LD_LIBRARY_PATH=/run/postgresql/usr/lib/$(uname -m)-linux-gnu
fi
wfq-bench run "${where[@]}" "${@:4}" >/dev/null
