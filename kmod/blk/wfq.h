/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The glue between the block layer and core/, which makes the decisions.
 *
 * Lock order: queue_lock, blkcg->lock, wfq_disk.lock, wfq_queue.lock, and then
 * the locks of timers and work queues.
 */
#ifndef WFQ_H
#define WFQ_H

#include <linux/refcount.h>

#include "../compat/compat.h"
#include "../core/sched.h"

/* One per hardware queue. */
struct wfq_queue {
	spinlock_t lock;		/* guards `sent` */
	struct list_head sent;		/* for the driver to take */
	struct blk_mq_hw_ctx *hctx;
	atomic_t *held;			/* requests with its tags that are not yet sent */
	atomic_t own_held;
} ____cacheline_aligned_in_smp;

/* One per disk. */
struct wfq_disk {
	struct request_queue *queue;
	struct wfq_blkg *root;
	struct wfq_queue **queue_of_cpu;
	bool leaving;			/* under queue_lock */
	bool contended;			/* written under the lock, read without it */
	atomic_t shared_held;		/* where hardware queues share their tags */

	spinlock_t lock ____cacheline_aligned_in_smp;	/* guards the rest, and each group */
	struct blk_mq_hw_ctx *inserting;	/* which the block layer runs next */
	struct hrtimer timer;		/* ends a hold */
	u64 timer_at;			/* 0 if it is not set */
	struct wfq_ticket polled_ticket;
	struct wfq_sched sched;
};

/*
 * One per cgroup and disk. References are held by the blkg, by each child, and
 * by the scheduler for each active flow, which covers its requests and sleepers.
 * It is freed after an RCU grace period, and may outlive its blkg and its disk.
 */
struct wfq_blkg {
	struct blkg_policy_data pd;
	struct wfq_disk *disk;
	struct wfq_blkg *parent;
	refcount_t refs;
	bool online;			/* it takes new requests */
	u64 cgroup_id;
	struct rcu_head rcu;

	/* Under the disk's lock. */
	pid_t last_submitter;
	u64 last_run_delay;		/* that task's, then */
	struct list_head queues[WFQ_LANES], sleepers[WFQ_LANES];
	struct wfq_group core;
};

struct wfq_disk_weight {
	struct list_head link;
	dev_t dev;
	u32 weight;
};

/* One per cgroup, guarded by blkcg->lock. */
struct wfq_blkcg {
	struct blkcg_policy_data cpd;
	u32 weight;
	struct list_head disk_weights;
};

static inline struct wfq_blkg *wfq_blkg_of(struct wfq_group *group)
{
	return container_of(group, struct wfq_blkg, core);
}

static inline struct wfq_blkg *wfq_blkg_of_flow(const struct wfq_flow *flow)
{
	return wfq_blkg_of(wfq_group_of_flow(flow));
}

static inline enum wfq_lane wfq_lane_of(blk_opf_t opf, unsigned short ioprio)
{
	switch (IOPRIO_PRIO_CLASS(ioprio)) {
	case IOPRIO_CLASS_RT:
		return WFQ_LANE_REALTIME;
	case IOPRIO_CLASS_IDLE:
		return WFQ_LANE_IDLE;
	default:
		return op_is_sync(opf) ? WFQ_LANE_SYNC : WFQ_LANE_WRITEBACK;
	}
}

/*
 * Whether everybody may be waiting for what this task sends: a journal, or
 * memory that kswapd frees. Older kernels do not mark jbd2's writes, so there
 * it is known as a kernel thread of its own that writes synchronously.
 */
static inline bool wfq_is_shared(blk_opf_t opf)
{
	if (!op_is_write(opf))
		return false;
	if (current->flags & PF_KSWAPD)
		return true;
	if (!op_is_sync(opf))
		return false;
	return (opf & (REQ_META | REQ_PRIO)) ||
	       (current->flags & (PF_KTHREAD | PF_WQ_WORKER | PF_MEMALLOC_NOFS)) ==
	       (PF_KTHREAD | PF_MEMALLOC_NOFS);
}

/* Metadata that is read inside a transaction keeps the journal from committing. */
static inline bool wfq_blocks_journal(blk_opf_t opf)
{
	return (opf & REQ_META) && current->journal_info;
}

/* module.c */
struct wfq_disk *wfq_disk_of(struct request_queue *q);

/* disk.c */
void wfq_lock(struct wfq_disk *disk, unsigned long *flags);
void wfq_unlock(struct wfq_disk *disk, unsigned long flags);
enum hrtimer_restart wfq_timer_expired(struct hrtimer *timer);
u64 wfq_note_task(struct wfq_blkg *group);

/* request.c */
bool wfq_bio_merge(struct request_queue *q, struct bio *bio, unsigned int segs);
void wfq_prepare_request(struct request *rq);
void wfq_insert_requests(struct blk_mq_hw_ctx *hctx, struct list_head *list,
			 compat_insert_flags at_head);
bool wfq_has_work(struct blk_mq_hw_ctx *hctx);
struct request *wfq_dispatch_request(struct blk_mq_hw_ctx *hctx);
void wfq_requeue_request(struct request *rq);
void wfq_completed_request(struct request *rq, u64 now);
void wfq_finish_request(struct request *rq);
void wfq_flush_seen(struct bio *bio);

/* tags.c */
void wfq_limit_depth(blk_opf_t opf, struct blk_mq_alloc_data *data);

/* group.c */
extern struct blkcg_policy wfq_policy;
void wfq_blkg_free(struct wfq_blkg *group);
int wfq_groups_init(void);
void wfq_wait_for_groups(void);
void wfq_groups_exit(void);
u32 wfq_weight_on(struct blkcg *blkcg, struct wfq_disk *disk);
bool wfq_task_inherits(struct bio *bio);
void wfq_note_submitter(struct wfq_blkg *group, struct bio *bio);
struct wfq_flow *wfq_get_current_flow(struct wfq_disk *disk, blk_opf_t opf);

static inline void wfq_blkg_put(struct wfq_blkg *group)
{
	if (group && refcount_dec_and_test(&group->refs))
		wfq_blkg_free(group);
}

static inline struct wfq_blkcg *wfq_blkcg_of(struct blkcg *blkcg)
{
	return container_of(blkcg->cpd[wfq_policy.plid], struct wfq_blkcg, cpd);
}

/* NULL unless @blkg has a group that takes requests. */
static inline struct wfq_blkg *wfq_online_group(struct blkcg_gq *blkg)
{
	struct blkg_policy_data *pd = READ_ONCE(blkg->pd[wfq_policy.plid]);
	struct wfq_blkg *group = container_of(pd, struct wfq_blkg, pd);

	/* Pairs with the release in wfq_pd_online(). */
	return pd && smp_load_acquire(&group->online) ? group : NULL;
}

/* A dying cgroup, or one whose allocation failed, is part of its parent. */
static inline struct wfq_blkg *wfq_group_of(struct wfq_disk *disk,
					    struct blkcg_gq *blkg)
{
	for (; blkg; blkg = blkg->parent) {
		struct wfq_blkg *group = wfq_online_group(blkg);

		if (group && group->disk == disk)
			return group;
	}
	return disk->root;
}

/* cgroup_files.c */
extern struct cftype wfq_cgroup_files[];

/* sysfs.c */
extern struct elv_fs_entry wfq_attributes[];

/* model_text.c */
ssize_t wfq_print_model(const struct wfq_figures *figures, char *page);
int wfq_parse_model(struct wfq_figures *figures, char *text);

#endif
