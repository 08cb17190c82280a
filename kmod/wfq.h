/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The glue between the block layer and core/, which makes the decisions.
 *
 * Lock order: queue_lock, blkcg->lock, wfq_disk.lock, then wait queues and the
 * timer. Running a hardware queue can take queue_lock, so it comes after
 * unlocking.
 */
#ifndef WFQ_H
#define WFQ_H

#include <linux/refcount.h>
#include <linux/wait.h>

#include "compat/compat.h"
#include "core/sched.h"

/* One per disk. */
struct wfq_disk {
	struct request_queue *queue;
	struct wfq_blkg *root;
	bool leaving;			/* under queue_lock */
	atomic_t tags;			/* allocated requests */

	/* Written under the lock for readers without it. */
	bool runnable;
	bool contended;

	spinlock_t lock;		/* guards what follows, and each group */
	struct list_head sent;		/* for the driver to take */
	struct hrtimer timer;		/* ends a hold */
	u64 timer_at;			/* 0 if it is not set */
	struct wfq_heap tag_claims;	/* while all tags are taken */
	u64 tag_clock;
	u32 tags_granted;		/* to waiters that have yet to run */
	struct wfq_sched sched;
};

/* A group's place among those that wait for a spare tag. */
struct wfq_tag_claim {
	struct wfq_heap_node node;	/* in tag_claims while it has waiters */
	u64 clock;			/* when its next tag is due, by its share */
	struct wfq_heap waiters;
	u64 lane_clock[WFQ_LANES];
	u64 lane_round;			/* that of the last waiter let in */
};

/*
 * One per cgroup and disk. References are held by the blkg, each child, each
 * request, each task waiting for a tag, and the scheduler while it is active.
 * It is freed after an RCU grace period, and may outlive its blkg and its disk.
 */
struct wfq_blkg {
	struct blkg_policy_data pd;
	struct wfq_disk *disk;
	struct wfq_blkg *parent;
	refcount_t refs;
	bool online;			/* it takes new requests */
	struct rcu_head rcu;

	atomic_t tags[WFQ_LANES];
	u32 tag_part;			/* its quota, in WFQ_SHARE_ALL */
	wait_queue_head_t quota_wait[WFQ_LANES];

	/* Under the disk's lock. */
	u64 quota_epoch;
	struct wfq_tag_claim tag_claim;
	pid_t last_submitter;
	u64 last_run_delay;		/* that task's, then */
	struct list_head queues[WFQ_LANES];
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

/* module.c */
struct wfq_disk *wfq_disk_of(struct request_queue *q);

/* request.c */
void wfq_lock(struct wfq_disk *disk, unsigned long *flags);
void wfq_unlock(struct wfq_disk *disk, unsigned long flags);
void wfq_unlock_nested(struct wfq_disk *disk, unsigned long flags);
enum hrtimer_restart wfq_timer_expired(struct hrtimer *timer);
bool wfq_bio_merge(struct request_queue *q, struct bio *bio, unsigned int segs);
void wfq_prepare_request(struct request *rq);
void wfq_insert_requests(struct blk_mq_hw_ctx *hctx, struct list_head *list,
			 compat_insert_flags at_head);
bool wfq_has_work(struct blk_mq_hw_ctx *hctx);
struct request *wfq_dispatch_request(struct blk_mq_hw_ctx *hctx);
void wfq_requeue_request(struct request *rq);
void wfq_completed_request(struct request *rq, u64 now);
void wfq_finish_request(struct request *rq);

/* Journal, metadata and swap: whoever sent it, others may be waiting for it. */
static inline bool wfq_is_urgent(blk_opf_t opf)
{
	return opf & (REQ_META | REQ_PRIO | REQ_SWAP);
}

static inline bool wfq_needs_flush(struct wfq_disk *disk, blk_opf_t opf)
{
	return op_is_flush(opf) &&
	       ((opf & REQ_PREFLUSH) || !bdev_fua(disk->queue->disk->part0));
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

/* tags.c */
void wfq_limit_depth(blk_opf_t opf, struct blk_mq_alloc_data *data);
void wfq_flush_seen(struct bio *bio);
void wfq_update_quota(struct wfq_disk *disk, struct wfq_blkg *group);
void wfq_wake_quota_waiters(struct wfq_disk *disk, struct wfq_blkg *group,
			    enum wfq_lane lane);

/* spare_tags.c */
void wfq_wait_for_spare_tag(struct wfq_disk *disk, struct wfq_blkg *group,
			    enum wfq_lane lane);
void wfq_wake_tag_waiters(struct wfq_disk *disk);

/* The rest is for urgent requests, and for groups that have none. */
static inline u32 wfq_tag_budget(struct wfq_disk *disk)
{
	u32 all = READ_ONCE(disk->queue->nr_requests);

	return all - all / 8;
}

/* A group may lapse while it waits for a tag, and the others must still yield. */
static inline bool wfq_is_contended(struct wfq_disk *disk)
{
	lockdep_assert_held(&disk->lock);
	return wfq_sched_contended(&disk->sched) || disk->tag_claims.least;
}

/* While so few are taken, it does not matter who has them. */
static inline bool wfq_tags_are_plenty(struct wfq_disk *disk)
{
	return atomic_read(&disk->tags) < READ_ONCE(disk->queue->nr_requests) / 8;
}

/* Each decrement is a full barrier: a waiter queues itself, then counts. */
static inline void wfq_release_group_tag(struct wfq_disk *disk,
					 struct wfq_blkg *group,
					 enum wfq_lane lane)
{
	atomic_dec_return(&group->tags[lane]);
	/* The decrement orders this test. */
	if (waitqueue_active(&group->quota_wait[lane]))
		wfq_wake_quota_waiters(disk, group, lane);
}

static inline void wfq_release_disk_tag(struct wfq_disk *disk)
{
	atomic_dec_return(&disk->tags);
	if (READ_ONCE(disk->tag_claims.least))
		wfq_wake_tag_waiters(disk);
}

/* group.c */
extern struct blkcg_policy wfq_policy;
void wfq_blkg_free(struct wfq_blkg *group);
void wfq_wait_for_groups(void);
u32 wfq_weight_on(struct blkcg *blkcg, struct wfq_disk *disk);
void wfq_note_submitter(struct wfq_blkg *group);
struct wfq_blkg *wfq_get_current_group(struct wfq_disk *disk);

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
ssize_t wfq_print_model(const struct wfq_model *model, char *page);
int wfq_parse_model(struct wfq_model *model, char *text);

#endif
