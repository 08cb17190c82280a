// SPDX-License-Identifier: GPL-2.0
/*
 * Who gets the next tag when all are taken. Few requests can queue then, so
 * the order of allocation is the order of service: groups are let in by
 * weight, and the tasks of one group by lane.
 */
#include <linux/sched.h>

#include "wfq.h"

/* How far a group may start behind the tag clock, having been off the CPU. */
#define TAG_SLACK_NS	(8 * NSEC_PER_MSEC)

struct tag_waiter {
	struct wfq_heap_node node;	/* by its lane's clock */
	struct task_struct *task;
	u64 price;			/* on its group's clock */
};

/* Call it whenever @claim's clock or waiters have changed, then grant_tags(). */
static void place_claim(struct wfq_disk *disk, struct wfq_tag_claim *claim)
{
	u64 floor = disk->tag_clock - TAG_SLACK_NS;
	u64 ceiling = disk->tag_clock + WFQ_MAX_WAIT_NS;

	lockdep_assert_held(&disk->lock);
	if (wfq_before(claim->clock, floor))
		claim->clock = floor;
	else if (wfq_before(ceiling, claim->clock))
		claim->clock = ceiling;
	wfq_heap_set(&disk->tag_claims, &claim->node, claim->waiters.least,
		     claim->clock);
	/* Pairs with wfq_release_disk_tag(), which may just have seen no claim. */
	smp_mb();
}

static void let_in(struct wfq_disk *disk, struct wfq_tag_claim *claim,
		   struct tag_waiter *waiter)
{
	if (waiter->node.from)
		wfq_heap_remove(&claim->waiters, &waiter->node);
	claim->clock += waiter->price;
	place_claim(disk, claim);
}

static void grant_tags(struct wfq_disk *disk)
{
	struct wfq_tag_claim *claim;
	struct tag_waiter *waiter;

	lockdep_assert_held(&disk->lock);
	while (disk->tag_claims.least &&
	       atomic_read(&disk->tags) + disk->tags_granted < wfq_tag_budget(disk)) {
		claim = container_of(disk->tag_claims.least, struct wfq_tag_claim, node);
		waiter = container_of(claim->waiters.least, struct tag_waiter, node);
		if (wfq_before(disk->tag_clock, claim->clock))
			disk->tag_clock = claim->clock;
		claim->lane_round = waiter->node.key;
		let_in(disk, claim, waiter);
		disk->tags_granted++;
		wake_up_process(waiter->task);
	}
}

void wfq_wake_tag_waiters(struct wfq_disk *disk)
{
	unsigned long flags;

	spin_lock_irqsave(&disk->lock, flags);
	grant_tags(disk);
	spin_unlock_irqrestore(&disk->lock, flags);
}

/* Lanes share by count, since a request has no size before it has a tag. */
static u64 take_lane_time(struct wfq_tag_claim *claim, enum wfq_lane lane)
{
	u64 at = claim->lane_clock[lane];

	if (wfq_before(at, claim->lane_round))
		at = claim->lane_round;
	claim->lane_clock[lane] = at + wfq_lane_weight(WFQ_LANE_REALTIME) /
				       wfq_lane_weight(lane);
	return at;
}

/* Sleeps, with the lock dropped. Returns false if the wait became overdue. */
static bool await_grant(struct wfq_disk *disk, struct tag_waiter *waiter,
			unsigned long *flags)
	__must_hold(&disk->lock)
{
	long left = nsecs_to_jiffies(WFQ_MAX_WAIT_NS);

	grant_tags(disk);
	while (waiter->node.from && left) {
		__set_current_state(TASK_UNINTERRUPTIBLE);
		wfq_unlock(disk, *flags);
		left = io_schedule_timeout(left);
		wfq_lock(disk, flags);
	}
	if (waiter->node.from)
		return false;
	disk->tags_granted--;
	return true;
}

static void claim_tag(struct wfq_disk *disk, struct wfq_blkg *group,
		      enum wfq_lane lane, unsigned long *flags)
	__must_hold(&disk->lock)
{
	u32 share = wfq_tree_share(&disk->sched.tree, &group->core.node);
	struct wfq_tag_claim *claim = &group->tag_claim;
	struct tag_waiter waiter = {
		.task = current,
		.price = min_t(u64, WFQ_MAX_WAIT_NS,
			       (group->core.last_cost_ns + 1) * WFQ_SHARE_ALL / share),
	};

	place_claim(disk, claim);
	/* Others may be held back for this group, so it must not wait for them. */
	if (wfq_group_depth(&group->core) ||
	    wfq_before(disk->tag_clock, claim->clock)) {
		wfq_heap_insert(&claim->waiters, &waiter.node,
				take_lane_time(claim, lane));
		place_claim(disk, claim);
		if (await_grant(disk, &waiter, flags))
			return;
	}
	let_in(disk, claim, &waiter);
	grant_tags(disk);
}

/* The caller holds a reference on @group, which keeps its claim alive. */
void wfq_wait_for_spare_tag(struct wfq_disk *disk, struct wfq_blkg *group,
			    enum wfq_lane lane)
{
	unsigned long flags;

	wfq_lock(disk, &flags);
	wfq_sched_touch(&disk->sched, &group->core);
	wfq_update_quota(disk, group);
	if (wfq_is_contended(disk))
		claim_tag(disk, group, lane, &flags);
	wfq_unlock(disk, flags);
}
