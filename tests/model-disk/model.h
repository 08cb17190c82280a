/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A disk with contention, for tests and benchmarks. A request passes a shared
 * stage in arrival order, then waits out a latency that overlaps with others.
 */
#ifndef MODEL_H
#define MODEL_H

#include <linux/blk-mq.h>
#include <linux/xarray.h>

#define MODEL_MAX_STREAMS	64
#define MODEL_MAX_CHANNELS	16

/* Each is a file in /sys/block/modelX/model/, writable while the disk runs. */
struct model_figures {
	u32 read_mbps;
	u32 write_mbps;
	u32 discard_mbps;
	u32 seek_us;		/* for a request that continues no stream */
	u32 random_read_us;	/* latency after the stage */
	u32 other_us;
	u32 streams;
	u32 channels;		/* stages in parallel, each at the full rates */
	u32 iops;		/* cap on each stage; 0 is none */
	u32 flush_us;
	u32 burst_mb;		/* written before the rate collapses; 0 is never */
	u32 collapsed_mbps;
	u32 requeue_every;	/* faults: every Nth request; 0 is never */
	u32 fail_every;
	u32 lose_every;		/* ends only by timing out */
	u32 volatile_cache;	/* writes are safe only after a flush */
	u32 power_off;		/* fails everything, and empties that cache */
};

struct model_disk {
	struct gendisk *disk;
	struct model_figures figures;
	atomic_t requests;
	struct xarray pages;	/* its lock also guards their contents, and `undo` */
	struct xarray undo;	/* the pages written since a flush, as they were */

	spinlock_t lock;	/* guards everything below */
	u64 free_at_ns[MODEL_MAX_CHANNELS];
	sector_t stream_ends[MODEL_MAX_STREAMS];	/* most recent first */
	u64 burst_bytes;
	u64 last_write_ns;
};

extern const struct attribute_group *model_attribute_groups[];

u64 model_completion_time(struct model_disk *md, struct request *rq);
blk_status_t model_transfer(struct model_disk *md, struct request *rq);
void model_free_pages(struct model_disk *md);

#endif
