// SPDX-License-Identifier: GPL-2.0
/* Puts tasks to sleep before they allocate a request. core/admit/tags.h says why. */
#include <linux/sched.h>

#include "wfq.h"

struct sleeper {
	struct list_head link;		/* under the disk's lock */
	struct task_struct *task;	/* NULL once it is woken */
};

void wfq_host_wake(struct wfq_flow *flow)
{
	struct sleeper *sleeper = list_first_entry(&wfq_blkg_of_flow(flow)->sleepers[flow->lane],
						   struct sleeper, link);
	struct task_struct *task = sleeper->task;

	list_del(&sleeper->link);
	/* The task may now return, and exit, but RCU keeps it in memory. */
	rcu_read_lock();
	smp_store_release(&sleeper->task, NULL); /* Pairs with await_wake(). */
	wake_up_process(task);
	rcu_read_unlock();
}

/* The scheduler bounds this wait, as it bounds that of a request. */
static void await_wake(struct sleeper *sleeper)
{
	for (;;) {
		set_current_state(TASK_UNINTERRUPTIBLE);
		/* Pairs with wfq_host_wake(). */
		if (!smp_load_acquire(&sleeper->task))
			break;
		io_schedule();
	}
	__set_current_state(TASK_RUNNING);
}

/*
 * A map must know of any such limit, or it would wake its waiters too seldom. A
 * task that waits for a tag may wake on another CPU, and take the limit with it.
 */
static void limit_tags(struct blk_mq_alloc_data *data, unsigned int depth)
{
	struct blk_mq_hw_ctx *hctx;
	unsigned long i;

	data->shallow_depth = depth;
	/* Here and not at set-up, as a change of nr_requests can replace the maps. */
	queue_for_each_hw_ctx(data->q, hctx, i) {
		struct sbitmap_queue *map = &hctx->sched_tags->bitmap_tags;

		if (READ_ONCE(map->min_shallow_depth) != 1)
			sbitmap_queue_min_shallow_depth(map, 1);
	}
}

/* The block layer sends a flush, and the data that goes with one, without asking. */
static bool can_be_queued(struct wfq_disk *disk, blk_opf_t opf)
{
	return !op_is_flush(opf) ||
	       (!(opf & REQ_PREFLUSH) && bdev_fua(disk->queue->disk->part0));
}

static bool is_admitted(struct wfq_disk *disk, struct wfq_queue *queue, struct wfq_flow *flow,
			blk_opf_t opf)
{
	if (can_be_queued(disk, opf))
		return wfq_sched_admits(&disk->sched, flow,
					current->plug ? current->plug->rq_count : 0,
					atomic_read(queue->held));
	/* A kernel thread flushes for everybody. */
	return (current->flags & PF_KTHREAD) || current->journal_info ||
	       (!(opf & REQ_FUA) && wfq_flush_is_free(&wfq_group_of_flow(flow)->flush_credit));
}

/* Such a request is not held, so it needs none of the tags that held ones may have. */
static bool will_be_leased(struct wfq_flow *flow, blk_opf_t opf)
{
	enum req_op op = opf & REQ_OP_MASK;

	return (op == REQ_OP_READ || op == REQ_OP_WRITE) && !op_is_flush(opf) &&
	       wfq_lease_has_room(&flow->lease, op == REQ_OP_READ ? WFQ_OP_READ : WFQ_OP_WRITE,
				  current->plug ? current->plug->rq_count : 0);
}

/*
 * A piece of a split bio is not offered for merging, so nothing has shown whose it
 * is. The rest of that bio is waiting on this task's list, and has the same owner.
 */
static void note_split_bio(struct wfq_disk *disk, blk_opf_t opf)
{
	struct bio *rest;

	if (!(opf & REQ_NOMERGE) || !current->bio_list)
		return;
	rest = bio_list_peek(current->bio_list);
	if (rest && rest->bi_blkg && rest->bi_blkg->q == disk->queue)
		wfq_note_submitter(wfq_group_of(disk, rest->bi_blkg), rest);
}

static noinline void admit(struct wfq_disk *disk, struct wfq_queue *queue, blk_opf_t opf,
			   struct blk_mq_alloc_data *data)
{
	struct wfq_flow *flow = wfq_get_current_flow(disk, opf);
	struct wfq_blkg *group = wfq_blkg_of_flow(flow);
	struct sleeper sleeper = { .task = NULL };
	unsigned long flags;
	bool admitted;

	if (will_be_leased(flow, opf)) {
		wfq_blkg_put(group);
		return;
	}
	wfq_lock(disk, &flags);
	admitted = is_admitted(disk, queue, flow, opf);
	if (!admitted && !(data->flags & BLK_MQ_REQ_NOWAIT)) {
		sleeper.task = current;
		list_add_tail(&sleeper.link, &group->sleepers[flow->lane]);
		wfq_sched_sleep(&disk->sched, flow, wfq_note_task(group));
	}
	wfq_unlock(disk, flags);
	wfq_blkg_put(group);

	/* A limit of 1 leaves next to nothing, whether it counts for a word or for the map. */
	if (!admitted && !(data->flags & BLK_MQ_REQ_NOWAIT))
		await_wake(&sleeper);
	else if (!admitted && (opf & REQ_NOWAIT))
		limit_tags(data, 1);
}

/* Called in the submitter's context before each allocation of a request. */
void wfq_limit_depth(blk_opf_t opf, struct blk_mq_alloc_data *data)
{
	struct wfq_disk *disk = data->q->elevator->elevator_data;
	/* Some kernels choose the hardware queue only after this call. */
	struct wfq_queue *queue = data->hctx ? data->hctx->sched_data :
				  disk->queue_of_cpu[raw_smp_processor_id()];
	int room = wfq_tag_pool(READ_ONCE(data->q->nr_requests)) - atomic_read(queue->held);

	if (op_is_write(opf) && compat_async_depth(data->q) && !wfq_is_shared(opf))
		limit_tags(data, compat_async_depth(data->q));
	/* A batch of tags would pass the pool unseen. */
	if (room < (int)data->nr_tags || op_is_flush(opf))
		data->nr_tags = 1;
	if (can_be_queued(disk, opf) ? room > 0 : !READ_ONCE(disk->contended))
		return;
	if (wfq_is_shared(opf) || wfq_blocks_journal(opf))
		return;
	note_split_bio(disk, opf);
	admit(disk, queue, opf, data);
}
