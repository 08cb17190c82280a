// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Hands each command to the mechanism that the figures choose. */
#include "parts.h"

void timing_submit(struct timing *disk, struct timing_command *command,
		   __u64 now)
{
	command->arrived = now;
	if (disk->figures.dies)
		flash_submit(disk, command, now);
	else if (disk->figures.rpm)
		start_waiting(disk, command);
	else if (disk->figures.bucket_ms)
		bucket_submit(disk, command, now);
	else
		queue_submit(disk, command, now);
}

__u64 timing_run(struct timing *disk, __u64 now)
{
	if (disk->figures.dies)
		return flash_run(disk, now);
	return disk->figures.rpm ? platters_run(disk, now) : TIMING_NEVER;
}
