// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Disks that serve in arrival order. A command passes a shared stage, or waits
 * for tokens, and then waits out a latency that overlaps with others.
 */
#include "parts.h"

/* A pause in writing this long restores the burst. */
#define BURST_RECOVERY_NS	(500 * MS)

static bool continues_stream(struct timing *disk,
			     const struct timing_command *command)
{
	__u32 last = count_up_to(disk->figures.streams, TIMING_MAX_STREAMS) - 1;
	__u64 *ends = disk->stream_ends;
	bool found;
	__u32 i = 0;

	while (i < last && ends[i] != command->sector)
		i++;
	found = ends[i] == command->sector;
	__builtin_memmove(ends + 1, ends, i * sizeof(*ends));
	ends[0] = command->sector + command->bytes / 512;
	return found;
}

static __u32 write_rate(struct timing *disk, __u32 bytes, __u64 now)
{
	const struct timing_figures *f = &disk->figures;

	if (now - disk->last_write_at > BURST_RECOVERY_NS)
		disk->burst_bytes = 0;
	disk->last_write_at = now;
	disk->burst_bytes += bytes;
	if (f->burst_mb && disk->burst_bytes > f->burst_mb * 1000000ULL)
		return f->collapsed_mbps;
	return f->write_mbps;
}

void queue_submit(struct timing *disk, struct timing_command *command, __u64 now)
{
	const struct timing_figures *f = &disk->figures;
	__u64 stage_ns, latency_us = f->other_us, *channel;
	bool read = command->op == TIMING_READ;

	if (command->op == TIMING_FLUSH) {
		stage_ns = f->flush_us * US;
	} else if (command->op == TIMING_DISCARD) {
		stage_ns = transfer_ns(command->bytes, f->discard_mbps);
	} else {
		stage_ns = transfer_ns(command->bytes, read ? f->read_mbps :
				       write_rate(disk, command->bytes, now));
		if (!continues_stream(disk, command)) {
			stage_ns += (f->seek_us + (read ? 0 : f->write_seek_us)) * US;
			if (read)
				latency_us = f->random_read_us;
		}
	}
	if (f->iops)
		stage_ns = later(stage_ns, SECOND / later(f->iops, 1));
	channel = earliest_unit(disk, f->channels);
	*channel = later(*channel, now) + noisy(disk, stage_ns);
	finish(disk, command, *channel + noisy(disk, latency_us * US));
}

/* A bucket is the time from which it has been filling. Returns when it can pay. */
static __u64 draw(const struct timing *disk, __u64 *bucket, __u64 ns, __u64 now)
{
	*bucket = later(*bucket, now - least(now, disk->figures.bucket_ms * MS)) + ns;
	return later(*bucket, now);
}

void bucket_submit(struct timing *disk, struct timing_command *command, __u64 now)
{
	__u64 bytes_ns = transfer_ns(command->bytes, rate_of(disk, command->op));
	__u64 command_ns = SECOND / later(disk->figures.iops, 1);

	finish_after_latency(disk, command,
			     later(draw(disk, &disk->free_at[0], command_ns, now),
				   draw(disk, &disk->free_at[1], bytes_ns, now)));
}
