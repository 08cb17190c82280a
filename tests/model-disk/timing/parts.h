/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the mechanisms of a modelled disk have in common. */
#ifndef MODEL_TIMING_PARTS_H
#define MODEL_TIMING_PARTS_H

#include "timing.h"

#define US	1000ULL
#define MS	(1000 * US)
#define SECOND	(1000 * MS)

#define OUTLIER_ODDS	200
#define OUTLIER_FACTOR	8

static inline __u64 later(__u64 a, __u64 b)
{
	return a > b ? a : b;
}

static inline __u64 least(__u64 a, __u64 b)
{
	return a < b ? a : b;
}

/* The figures can be written at any time, so every count is kept in range. */
static inline __u32 count_up_to(__u32 figure, __u32 most)
{
	return least(later(figure, 1), most);
}

static inline __u64 noisy(struct timing *disk, __u64 ns)
{
	__u64 spread = ns * least(disk->figures.noise_percent, 100) / 100;

	if (!spread)
		return ns;
	disk->random = disk->random * 6364136223846793005ULL + 1442695040888963407ULL;
	ns = ns - spread + (2 * spread * (disk->random >> 48) >> 16);
	return (disk->random >> 24 & 0xffffff) % OUTLIER_ODDS ? ns : OUTLIER_FACTOR * ns;
}

static inline __u64 transfer_ns(__u64 bytes, __u32 mbps)
{
	return bytes * 1000 / later(mbps, 1);
}

static inline __u32 rate_of(const struct timing *disk, enum timing_op op)
{
	return op == TIMING_READ ? disk->figures.read_mbps :
	       op == TIMING_WRITE ? disk->figures.write_mbps :
				    disk->figures.discard_mbps;
}

static inline void finish(struct timing *disk, struct timing_command *command,
			  __u64 at)
{
	__u64 tick = disk->figures.coalesce_us * US;

	timing_ends_at(disk, command, tick ? at - at % tick + tick : at);
}

/* Ends @command once the latency that follows its work is over. */
static inline void finish_after_latency(struct timing *disk,
					struct timing_command *command, __u64 at)
{
	finish(disk, command, at + noisy(disk, disk->figures.other_us * US));
}

static inline void start_waiting(struct timing *disk,
				 struct timing_command *command)
{
	struct timing_command **end = &disk->waiting;

	while (*end)
		end = &(*end)->next;
	command->next = NULL;
	*end = command;
}

static inline __u64 *earliest_unit(struct timing *disk, __u32 units)
{
	__u32 i = count_up_to(units, TIMING_MAX_UNITS);
	__u64 *earliest = disk->free_at;

	while (--i)
		if (disk->free_at[i] < *earliest)
			earliest = &disk->free_at[i];
	return earliest;
}

/* An empty cache takes a write of any size. */
static inline bool cache_has_room(const struct timing *disk, __u32 bytes)
{
	__u64 used = disk->accepted - disk->written;

	return !used || used + bytes <= disk->figures.cache_kib * 1024ULL;
}

void queue_submit(struct timing *disk, struct timing_command *command, __u64 now);
void bucket_submit(struct timing *disk, struct timing_command *command, __u64 now);
void flash_submit(struct timing *disk, struct timing_command *command, __u64 now);
__u64 flash_run(struct timing *disk, __u64 now);
__u64 platters_run(struct timing *disk, __u64 now);

#endif
