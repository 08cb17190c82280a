/* SPDX-License-Identifier: GPL-2.0 */
/* One interface to every kernel. generate-header defines the WFQ_HAVE_ names. */
#ifndef WFQ_COMPAT_H
#define WFQ_COMPAT_H

#include <linux/blk-mq.h>
#include <linux/blkdev.h>
#include <linux/cgroup.h>
#include <linux/hrtimer.h>
#include <linux/radix-tree.h>
#include <linux/u64_stats_sync.h>

#include "generated.h"

#ifdef WFQ_HAVE_POLICY_TAKES_DISK
#define compat_policy_target(q)	((q)->disk)
#else
#define compat_policy_target(q)	(q)
#endif

#ifdef WFQ_HAVE_PD_ALLOC_TAKES_DISK
#define COMPAT_PD_ALLOC_PARAMETERS \
	struct gendisk *gendisk, struct blkcg *blkcg, gfp_t gfp
#else
#define COMPAT_PD_ALLOC_PARAMETERS \
	gfp_t gfp, struct request_queue *q, struct blkcg *blkcg
#endif

/* The one flag means "at the head". */
#ifdef WFQ_HAVE_INSERT_TAKES_FLAGS
#define compat_insert_flags	blk_insert_t
#else
#define compat_insert_flags	bool
#endif

#ifdef WFQ_HAVE_INIT_SCHED_TAKES_QUEUE
#define compat_init_sched_argument	struct elevator_queue
#define compat_elevator_get(q, given)	((void)(q), (given))
#define compat_elevator_undo(eq)	((void)(eq))
#else
#define compat_init_sched_argument	struct elevator_type
#define compat_elevator_get(q, given)	elevator_alloc(q, given)
#define compat_elevator_undo(eq)	kobject_put(&(eq)->kobj)
#endif

/* Older kernels do not show a flush to the elevator until it has ended. */
static inline bool compat_request_was_prepared(const struct request *rq)
{
#ifdef WFQ_HAVE_USE_SCHED
	return rq->rq_flags & RQF_USE_SCHED;
#else
	return rq->rq_flags & RQF_ELVPRIV;
#endif
}

/* Those also prepare passthrough commands, which they let nobody limit. */
static inline bool compat_prepared_in_vain(struct request *rq)
{
#ifdef WFQ_HAVE_USE_SCHED
	return false;
#else
	return blk_rq_is_passthrough(rq);
#endif
}

/* On those, @seen is called for each flush on any disk, and must not sleep. */
int compat_watch_flushes(void (*seen)(struct bio *bio));
void compat_unwatch_flushes(void);

/* All the time for which @task has waited for a CPU, if the kernel counts it. */
static inline u64 compat_run_delay(const struct task_struct *task)
{
#ifdef CONFIG_SCHED_INFO
	return task->sched_info.run_delay;
#else
	return 0;
#endif
}

static inline bool compat_needs_zone_order(struct request_queue *q)
{
#ifdef WFQ_HAVE_ELEVATOR_ORDERS_ZONES
	return blk_queue_is_zoned(q);
#else
	return false;
#endif
}

static inline void compat_timer_setup(struct hrtimer *timer,
				      enum hrtimer_restart (*fn)(struct hrtimer *))
{
#ifdef WFQ_HAVE_HRTIMER_SETUP
	hrtimer_setup(timer, fn, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
#else
	hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	timer->function = fn;
#endif
}

static inline bool compat_is_rotational(struct request_queue *q)
{
#ifdef BLK_FEAT_ROTATIONAL
	return q->limits.features & BLK_FEAT_ROTATIONAL;
#else
	return !blk_queue_nonrot(q);
#endif
}

/* An earlier scheduler leaves its own limit behind. */
static inline void compat_reset_async_depth(struct request_queue *q)
{
#ifdef WFQ_HAVE_ASYNC_DEPTH
	q->async_depth = q->nr_requests;
#endif
}

/* The operator's limit on the tags of writes, or 0. */
static inline unsigned int compat_async_depth(struct request_queue *q)
{
#ifdef WFQ_HAVE_ASYNC_DEPTH
	return q->async_depth < q->nr_requests ? q->async_depth : 0;
#else
	return 0;
#endif
}

#if defined(WFQ_HAVE_WBT_TAKES_DISK)
#define compat_call_wbt(function, q)	function((q)->disk)
#elif defined(WFQ_HAVE_WBT)
#define compat_call_wbt(function, q)	function(q)
#else
#define wbt_disable_default(q)		((void)(q))
#define wbt_enable_default(q)		((void)(q))
#define compat_call_wbt(function, q)	function(q)
#endif

/* Bits of elevator_queue.flags, which have no names in BTF. */
#define COMPAT_ELEVATOR_DISABLES_WBT	1
#define COMPAT_ELEVATOR_RESTORES_WBT	2

/* This keeps a disk that is still being added from turning it on. */
static inline void compat_forbid_wbt(struct request_queue *q, struct elevator_queue *eq,
				     bool forbidden)
{
#if defined(WFQ_HAVE_QUEUE_DISABLE_WBT)
	assign_bit(QUEUE_FLAG_DISABLE_WBT_DEF, &q->queue_flags, forbidden);
#elif defined(WFQ_HAVE_ELEVATOR_FLAGS)
	assign_bit(COMPAT_ELEVATOR_DISABLES_WBT, &eq->flags, forbidden);
#endif
}

/* These concern only writeback throttling that nobody has asked for. */
static inline void compat_disable_wbt(struct request_queue *q, struct elevator_queue *eq)
{
	compat_forbid_wbt(q, eq, true);
	compat_call_wbt(wbt_disable_default, q);
}

static inline void compat_restore_wbt(struct request_queue *q, struct elevator_queue *eq)
{
	compat_forbid_wbt(q, eq, false);
#if defined(WFQ_HAVE_QUEUE_DISABLE_WBT) && !defined(WFQ_HAVE_WBT_INIT_APART)
	/* Here it may freeze the queue again, so the block layer does it after thawing. */
	set_bit(COMPAT_ELEVATOR_RESTORES_WBT, &eq->flags);
#else
	compat_call_wbt(wbt_enable_default, q);
#endif
}

#ifdef WFQ_HAVE_CONF_INIT
/*
 * 0 if @dev is a whole disk. Given no policy, the kernel finds the disk and
 * gives up. That avoids its path of success, which on 6.12 releases a mutex
 * under queue_lock.
 */
static inline int compat_check_disk(struct blkcg *blkcg, dev_t dev)
{
	struct blkg_conf_ctx ctx;
	char line[32];
	int err;

	snprintf(line, sizeof(line), "%u:%u 0", MAJOR(dev), MINOR(dev));
	blkg_conf_init(&ctx, line);
#ifdef WFQ_HAVE_CONF_CLOSE
	err = blkg_conf_open_bdev(&ctx);
	if (!err)
		blkg_conf_close_bdev(&ctx);
#else
	err = blkg_conf_prep(blkcg, NULL, &ctx);
	blkg_conf_exit(&ctx);
#endif
	return err == -EOPNOTSUPP ? 0 : err;
}
#else
/*
 * Here blkg_conf_prep() can deadlock with the disk's removal, and opening the
 * disk would need the writer to have access to it.
 */
static inline int compat_check_disk(struct blkcg *blkcg, dev_t dev)
{
	struct inode *inode = ilookup(blockdev_superblock, dev);
	bool whole = inode && !bdev_is_partition(I_BDEV(inode));

	iput(inode);
	return whole ? 0 : -ENODEV;
}
#endif

#endif
