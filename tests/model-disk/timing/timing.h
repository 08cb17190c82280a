/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * When a modelled disk completes each command. The guest's driver and the
 * simulator share this code, so it needs nothing from either. The host
 * serialises all calls.
 *
 * The figures choose one of four mechanisms: flash if `dies` is set, platters
 * if `rpm` is, token buckets if `bucket_ms` is, and otherwise a plain queue.
 */
#ifndef MODEL_TIMING_H
#define MODEL_TIMING_H

#include <linux/types.h>
#ifdef __KERNEL__
#include <linux/stddef.h>
#else
#include <stdbool.h>
#include <stddef.h>
#endif

#define TIMING_MAX_STREAMS	64
#define TIMING_MAX_UNITS	64
#define TIMING_MAX_CACHED	5400
#define TIMING_NEVER		(~0ULL)

/* figures.h lists and explains them. */
struct timing_figures {
#define FIGURE(name) __u32 name;
#include "figures.h"
#undef FIGURE
};

enum timing_op { TIMING_READ, TIMING_WRITE, TIMING_DISCARD, TIMING_FLUSH };

struct timing_command {
	enum timing_op op;
	__u64 sector;
	__u32 bytes;

	/* These belong to the model. */
	struct timing_command *next;
	__u64 arrived, mark;
};

struct timing_extent {
	__u64 sector;
	__u32 bytes;
};

/* All zeroes is an idle disk. */
struct timing {
	struct timing_figures figures;
	__u64 random;
	struct timing_command *waiting;		/* oldest first */
	__u64 free_at[TIMING_MAX_UNITS];	/* of each channel, die or bucket */
	__u64 link_free_at;

	__u64 stream_ends[TIMING_MAX_STREAMS];	/* most recent first */
	__u64 burst_bytes, last_write_at;

	/* Bytes so far that entered the cache, went to a die, and left. */
	__u64 accepted, assigned, written;
	__u64 accepted_at, flush_mark;
	__u64 program_ends[TIMING_MAX_UNITS];
	__u32 program_bytes[TIMING_MAX_UNITS], programs[TIMING_MAX_UNITS];

	__u64 head, served_at;
	__u32 first_cached, cached_count;
	struct timing_extent cached[TIMING_MAX_CACHED];
};

void timing_submit(struct timing *disk, struct timing_command *command,
		   __u64 now);

/*
 * Does what is due. The host calls it after each submission, and again at the
 * time that it returns.
 */
__u64 timing_run(struct timing *disk, __u64 now);

/* The host defines this. It learns a command's end as soon as that is fixed. */
void timing_ends_at(struct timing *disk, struct timing_command *command,
		    __u64 at);

#endif
