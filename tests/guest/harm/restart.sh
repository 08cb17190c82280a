#!/bin/bash
# SPDX-License-Identifier: MIT
# A service that restarts in a new cgroup commits as quickly as before, beside a flood of reads.
# The cached pages of its log still belong to the cgroup that was removed.
. tests/guest/harm/harm.bash
model_disk flash
mount_ext4
scheduler wfq

# Prints the mean time of a write and its fdatasync.
commit_time() {
    job heavy/service writer --filename=/run/fs/log --offset=0 --size=4m --overwrite=1 --bs=4k \
        --fdatasync=1
    start_jobs 0.7
    stop_jobs
    fio_result '1 / .jobs[0].write.iops'
}

group heavy/service 100
alone=$(commit_time)
in_background light fio --name=flood --filename=/dev/modela --offset=40g --size=4g --rw=randread \
    --bs=128k --direct=1 --ioengine=libaio --iodepth=64 --time_based --runtime=1h --thread \
    --eta=never --output=/dev/null
sleep 0.5
rmdir $cgroups/heavy/service
group heavy/service 100
check_range "a commit after the restart, against alone" "$(commit_time) / $alone" 0 1.5
stop_background
