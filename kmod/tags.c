// SPDX-License-Identifier: GPL-2.0
/*
 * Who may allocate a request. A group that is held back keeps its tags, so
 * without a limit it would soon have them all, and the others could not even
 * queue. Each group gets a quota, which its busy lanes divide. When the quotas
 * add up to more than there are, spare_tags.c decides.
 */
#include <linux/sched.h>

#include "wfq.h"

#define MIN_QUOTA	2

/* Half by weight and half in equal parts: a light group needs depth too. */
void wfq_update_quota(struct wfq_disk *disk, struct wfq_blkg *group)
{
	struct wfq_sched *sched = &disk->sched;
	u64 part = wfq_tree_share(&sched->tree, &group->core.node) +
		   WFQ_SHARE_ALL / sched->active;

	lockdep_assert_held(&disk->lock);
	WRITE_ONCE(group->tag_part, part / 2);
	group->quota_epoch = sched->tree.epoch;
}

/* How many more tags the lane may take. */
static int quota_room(struct wfq_disk *disk, struct wfq_blkg *group,
		      enum wfq_lane lane)
{
	int other, lanes = 1, quota;

	if (!READ_ONCE(disk->contended))
		return INT_MAX;
	for (other = 0; other < WFQ_LANES; other++)
		lanes += other != lane && atomic_read(&group->tags[other]);
	quota = (u64)wfq_tag_budget(disk) * READ_ONCE(group->tag_part) /
		WFQ_SHARE_ALL;
	return max(quota / lanes, MIN_QUOTA) - atomic_read(&group->tags[lane]);
}

static bool tags_are_short(struct wfq_disk *disk)
{
	return READ_ONCE(disk->tag_claims.least) ||
	       atomic_read(&disk->tags) >= wfq_tag_budget(disk);
}

void wfq_wake_quota_waiters(struct wfq_disk *disk, struct wfq_blkg *group,
			    enum wfq_lane lane)
{
	int room = quota_room(disk, group, lane);

	/* Those woken may allocate for another group, and so wake nobody here. */
	if (!atomic_read(&group->tags[lane]))
		wake_up_all(&group->quota_wait[lane]);
	else if (room > 0)
		wake_up_nr(&group->quota_wait[lane], room);
}

/* A lane with no room has requests, and the end of each one wakes it. */
static void wait_for_quota(struct wfq_disk *disk, struct wfq_blkg *group,
			   enum wfq_lane lane)
{
	wait_queue_head_t *queue = &group->quota_wait[lane];
	DEFINE_WAIT(wait);

	for (;;) {
		prepare_to_wait_exclusive(queue, &wait, TASK_UNINTERRUPTIBLE);
		if (quota_room(disk, group, lane) > 0)
			break;
		io_schedule();
	}
	finish_wait(queue, &wait);
}

/*
 * A flush cannot be queued, so whoever asks for one waits its turn first.
 * Returns false if that turn has not come.
 */
static bool pay_for_flush(struct wfq_disk *disk, struct wfq_blkg *group,
			  u32 unseen_bytes, bool may_wait)
{
	unsigned long flags, give_up = jiffies + nsecs_to_jiffies(WFQ_MAX_WAIT_NS);
	bool ahead;

	wfq_lock(disk, &flags);
	while ((ahead = wfq_tree_is_ahead(&group->core.node)) && may_wait &&
	       time_before(jiffies, give_up)) {
		wfq_unlock(disk, flags);
		__set_current_state(TASK_UNINTERRUPTIBLE);
		io_schedule_timeout(1);
		wfq_lock(disk, &flags);
	}
	wfq_sched_charge_flush(&disk->sched, &group->core, unseen_bytes);
	wfq_unlock(disk, flags);
	return !ahead;
}

/* Called on older kernels, where such a bio's data passes the elevator by too. */
void wfq_flush_seen(struct bio *bio)
{
	struct wfq_disk *disk = wfq_disk_of(bdev_get_queue(bio->bi_bdev));

	if (disk)
		pay_for_flush(disk, wfq_group_of(disk, bio->bi_blkg),
			      bio->bi_iter.bi_size, false);
}

/* Leaves next to nothing, whether the kernel counts for a word or for the map. */
static void make_allocation_fail(struct blk_mq_alloc_data *data)
{
	struct sbitmap_queue *map = &data->hctx->sched_tags->bitmap_tags;

	/* Here and not at set-up, as a change of nr_requests can replace the map. */
	if (READ_ONCE(map->min_shallow_depth) != 1)
		sbitmap_queue_min_shallow_depth(map, 1);
	data->shallow_depth = 1;
}

static noinline void admit(struct wfq_disk *disk, blk_opf_t opf,
			   struct blk_mq_alloc_data *data)
{
	bool urgent = wfq_is_urgent(opf) || (current->flags & PF_MEMALLOC);
	bool may_wait = !(data->flags & BLK_MQ_REQ_NOWAIT) && !urgent;
	enum wfq_lane lane = wfq_lane_of(opf, get_current_ioprio());
	struct wfq_blkg *group = wfq_get_current_group(disk);
	bool in_turn = true;

	/* A batch would not notice if the CPU went offline during a wait. */
	data->nr_tags = 1;
	/* A kernel thread flushes for everyone, so it does not wait. */
	if (wfq_needs_flush(disk, opf))
		in_turn = pay_for_flush(disk, group, 0, may_wait &&
					!(current->flags & PF_KTHREAD));
	if (may_wait) {
		if (quota_room(disk, group, lane) <= 0)
			wait_for_quota(disk, group, lane);
		if (tags_are_short(disk))
			wfq_wait_for_spare_tag(disk, group, lane);
	} else if ((opf & REQ_NOWAIT) && !urgent && READ_ONCE(disk->contended) &&
		   (!in_turn || quota_room(disk, group, lane) <= 0 ||
		    tags_are_short(disk))) {
		make_allocation_fail(data);
	}
	wfq_blkg_put(group);
}

/* Called in the submitter's context before each allocation of a request. */
void wfq_limit_depth(blk_opf_t opf, struct blk_mq_alloc_data *data)
{
	struct wfq_disk *disk = data->q->elevator->elevator_data;
	bool contended = READ_ONCE(disk->contended);

	/* A batch of tags would pass the quota unseen. */
	if (contended)
		data->nr_tags = 1;
	if (op_is_flush(opf) ||
	    (!wfq_tags_are_plenty(disk) && (contended || tags_are_short(disk))))
		admit(disk, opf, data);
}
