/* SPDX-License-Identifier: GPL-2.0 */
/* A disk with contention, for tests and benchmarks. timing/ decides its speed. */
#ifndef MODEL_H
#define MODEL_H

#include <linux/blk-mq.h>
#include <linux/hrtimer.h>
#include <linux/xarray.h>

#include "timing/timing.h"

struct model_faults {
	u32 requeue_every;	/* every Nth request; 0 is never */
	u32 fail_every;
	u32 lose_every;		/* ends only by timing out */
	u32 volatile_cache;	/* writes are safe only after a flush */
	u32 power_off;		/* fails everything, and empties that cache */
};

struct model_disk {
	struct gendisk *disk;
	struct model_faults faults;
	atomic_t requests;
	struct xarray pages;	/* its lock also guards their contents, and `undo` */
	struct xarray undo;	/* the pages written since a flush, as they were */

	spinlock_t lock;	/* guards everything below */
	struct hrtimer timer;	/* for what the disk does by itself */
	u64 timer_at;
	struct timing timing;
};

extern const struct attribute_group *model_attribute_groups[];

blk_status_t model_transfer(struct model_disk *md, struct request *rq);
void model_free_pages(struct model_disk *md);

#endif
