#!/bin/bash
# SPDX-License-Identifier: MIT
# guest: --memory 2048 --timeout 3600
# Open MPI jobs on the kernel's NFS, with and without the coordinator. Needs build/bin/strided.
# Arguments go to `wfqctl coord bench`.
. tests/guest/lib.sh
. tests/guest/coord/nfs.lib

model_disk hdd
mount_nfs

echo localhost >/proc/sys/kernel/hostname
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
# There is one CPU and no fabric to look for.
export OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader \
    OMPI_MCA_mtl='^ofi,psm,psm2' OMPI_MCA_osc=sm OMPI_MCA_plm=isolated HWLOC_PLUGINS_PATH=/nonexistent

# Only the jobs' files are dropped: reading the programs again from the host would move the clock.
# shellcheck disable=SC2016 # for the inner shell
uncache='for file in /run/export/*/job*; do dd if="$file" iflag=nocache count=0 status=none; done'
check "the coordinator meets its targets" wfqctl coord bench /run/nfs --check \
    --program build/bin/strided --launcher 'mpirun --oversubscribe --bind-to none' \
    --size 192MiB --before-each "$uncache" --out /run/out/coord-results.json \
    --storage 'NFS 4.2 over loopback on the modelled hdd, in a one-CPU QEMU guest' "$@"
