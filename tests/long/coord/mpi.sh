#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --memory 2048 --timeout 3600
# mpi.sh PROFILE NAME [OPTION...] runs `wfq-coord bench` on the kernel's NFS over that model disk,
# into /run/out/NAME.json. Needs build/bin/strided.
. tests/guest/lib.sh
. tests/guest/coord/nfs.lib

model_disk "$1"
mount_nfs

echo localhost >/proc/sys/kernel/hostname
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
# There is one CPU and no fabric to look for.
export OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader \
    OMPI_MCA_mtl='^ofi,psm,psm2' OMPI_MCA_osc=sm OMPI_MCA_plm=isolated HWLOC_PLUGINS_PATH=/nonexistent

# Only the jobs' files are dropped: reading the programs again from the host would move the clock.
# shellcheck disable=SC2016 # for the inner shell
uncache='for file in /run/export/*/job*; do dd if="$file" iflag=nocache count=0 status=none; done'
wfq-coord bench /run/nfs \
    --program build/bin/strided --launcher 'mpirun --oversubscribe --bind-to none' \
    --before-each "$uncache" --out "/run/out/$2.json" \
    --storage "NFS 4.2 over loopback on the modelled $1, in a one-CPU QEMU guest" "${@:3}"
