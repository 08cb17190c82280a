#!/bin/bash
# SPDX-License-Identifier: MIT
# on-model-disk.sh PROFILE [OPTION...] runs `wfqctl bench` in the guest, into /run/out/PROFILE.json.
# The guest's CPU is too slow to evict pages at the disk's speed, hence the memory.
# guest: --memory 3072
. tests/guest/lib.sh

profile=$1
modprobe wfq
model_disk "$profile"
if [[ $profile == instant ]]; then
    place=(--device /dev/modela)
else
    mkfs.ext4 -q -N 64 -E lazy_itable_init=0,lazy_journal_init=1,nodiscard /dev/modela
    mount /dev/modela /mnt
    place=(--dir /mnt)
fi
wfqctl bench "${place[@]}" --label "$profile" --output "/run/out/$profile.json" --replace \
    "${@:2}" >/dev/null
