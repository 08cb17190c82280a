// SPDX-License-Identifier: GPL-2.0
/* A request's path: prepared, inserted, dispatched, completed, finished. */
#include <trace/events/block.h>

#include "wfq.h"

#define LONG_READ_BYTES	SZ_64K
#define POLL_RETRY_NS	NSEC_PER_MSEC

enum stage {
	STAGE_NEW,
	STAGE_FLUSHING,	/* new, and with a flush to come before any data */
	STAGE_SENT,	/* the scheduler counts it as in flight */
	STAGE_PAID,	/* completed, or taken back to be sent again */
	STAGE_FORGOTTEN,	/* it has no group, and counts towards no quota */
};

/* Kept in the words that each request sets aside for the elevator. */
struct wfq_request {
	struct wfq_blkg *group;
	struct wfq_ticket ticket;
};

static_assert(sizeof(struct wfq_request) <= sizeof_field(struct request, elv));

static struct wfq_request *state_of(struct request *rq)
{
	return (struct wfq_request *)&rq->elv;
}

static struct wfq_disk *disk_of(struct request_queue *q)
{
	return q->elevator->elevator_data;
}

static inline void lock_at(struct wfq_disk *disk, unsigned long *flags, u64 now)
	__acquires(&disk->lock)
{
	spin_lock_irqsave(&disk->lock, *flags);
	wfq_sched_advance(&disk->sched, now);
}

void wfq_lock(struct wfq_disk *disk, unsigned long *flags)
	__acquires(&disk->lock)
{
	lock_at(disk, flags, ktime_get_ns());
}

/* A timer that turns out to be early costs less than cancelling each one. */
static void set_timer(struct wfq_disk *disk, u64 at)
{
	if (disk->timer_at && disk->timer_at <= at)
		return;
	disk->timer_at = at;
	hrtimer_start(&disk->timer, at, HRTIMER_MODE_ABS);
}

/*
 * A polled request may find no driver tag. The block layer then runs the queue
 * no further until its owner reaps one, which may be never.
 */
static noinline void outlast_poller(struct wfq_disk *disk)
{
	lockdep_assert_held(&disk->lock);
	if (disk->runnable)
		set_timer(disk, ktime_get_ns() + POLL_RETRY_NS);
}

/* Returns whether there is now work, where there was none. */
static inline bool publish(struct wfq_disk *disk)
{
	struct wfq_sched *sched = &disk->sched;
	bool was_runnable = disk->runnable, runnable;

	lockdep_assert_held(&disk->lock);
	wfq_sched_choose(sched);
	if (sched->queued && !sched->next)
		set_timer(disk, wfq_sched_deadline(sched));
	runnable = sched->next || !list_empty(&disk->sent);
	WRITE_ONCE(disk->runnable, runnable);
	WRITE_ONCE(disk->contended, wfq_is_contended(disk));
	return runnable && !was_runnable;
}

/* For callers that hold a reference on the queue, and no other lock. */
void wfq_unlock(struct wfq_disk *disk, unsigned long flags)
	__releases(&disk->lock)
{
	bool run = publish(disk);

	spin_unlock_irqrestore(&disk->lock, flags);
	if (run)
		blk_mq_run_hw_queues(disk->queue, true);
}

/* For any other caller: the timer runs the queue. */
void wfq_unlock_nested(struct wfq_disk *disk, unsigned long flags)
	__releases(&disk->lock)
{
	if (publish(disk))
		set_timer(disk, disk->sched.now);
	spin_unlock_irqrestore(&disk->lock, flags);
}

enum hrtimer_restart wfq_timer_expired(struct hrtimer *timer)
{
	struct wfq_disk *disk = container_of(timer, struct wfq_disk, timer);
	struct request_queue *q = disk->queue;
	unsigned long flags;
	bool run;

	wfq_lock(disk, &flags);
	disk->timer_at = 0;
	publish(disk);
	/* Requests are waiting, so the queue is in use; keep it so. */
	run = disk->runnable && percpu_ref_tryget(&q->q_usage_counter);
	spin_unlock_irqrestore(&disk->lock, flags);
	if (run) {
		blk_mq_run_hw_queues(q, true);
		percpu_ref_put(&q->q_usage_counter);
	}
	return HRTIMER_NORESTART;
}

/* Called for most bios, just before a request would be allocated. */
bool wfq_bio_merge(struct request_queue *q, struct bio *bio, unsigned int segs)
{
	struct wfq_disk *disk = disk_of(q);
	struct request *absorbed = NULL;
	unsigned long flags;
	bool merged;

	if (current->flags & PF_KTHREAD)
		wfq_note_submitter(wfq_group_of(disk, bio->bi_blkg));
	/* An urgent bio must not join a request that is held back. */
	if (!data_race(disk->sched.queued) || wfq_is_urgent(bio->bi_opf))
		return false;
	/* Longer reads would delay other groups, and undo this one's overlap. */
	if (READ_ONCE(disk->contended) && bio_op(bio) == REQ_OP_READ &&
	    bio->bi_iter.bi_size >= LONG_READ_BYTES)
		return false;

	/* Requests have no neighbours here, so one never absorbs another. */
	spin_lock_irqsave(&disk->lock, flags);
	merged = blk_mq_sched_try_merge(q, bio, segs, &absorbed);
	spin_unlock_irqrestore(&disk->lock, flags);
	return merged;
}

static void set_owner(struct wfq_request *state, struct wfq_blkg *group,
		      enum wfq_lane lane)
{
	state->group = group;
	state->ticket.lane = lane;
	atomic_inc(&group->tags[lane]);
}

static void drop_owner(struct wfq_disk *disk, struct wfq_request *state)
{
	if (!state->group)
		return;
	wfq_release_group_tag(disk, state->group, state->ticket.lane);
	wfq_blkg_put(state->group);
}

/*
 * Called on allocation, when the bio and so the true owner are not known. A
 * guess keeps a plug from hiding requests from the quota, where that matters.
 */
void wfq_prepare_request(struct request *rq)
{
	struct wfq_request *state = state_of(rq);
	struct wfq_disk *disk = disk_of(rq->q);

	if (compat_prepared_in_vain(rq)) {
		state->ticket.stage = STAGE_FORGOTTEN;
		return;
	}
	state->group = NULL;
	state->ticket.stage = rq->cmd_flags & REQ_PREFLUSH ? STAGE_FLUSHING :
							     STAGE_NEW;
	atomic_inc(&disk->tags);
	if (READ_ONCE(disk->contended) && !wfq_tags_are_plenty(disk))
		set_owner(state, wfq_get_current_group(disk),
			  wfq_lane_of(rq->cmd_flags, get_current_ioprio()));
}

/* Not a request that comes round again, or one that is no I/O to the disk. */
static bool is_new_io(struct request *rq)
{
	return compat_request_was_prepared(rq) && !blk_rq_is_passthrough(rq) &&
	       rq->bio && state_of(rq)->ticket.stage < STAGE_SENT;
}

static void settle_owner(struct wfq_disk *disk, struct request *rq)
{
	struct wfq_request *state = state_of(rq);
	struct wfq_blkg *group = wfq_group_of(disk, rq->bio->bi_blkg);
	enum wfq_lane lane = wfq_lane_of(rq->cmd_flags, req_get_ioprio(rq));

	if (group == state->group && lane == state->ticket.lane)
		return;
	if (current->flags & PF_KTHREAD)
		wfq_note_submitter(group);
	refcount_inc(&group->refs);
	drop_owner(disk, state);
	set_owner(state, group, lane);
}

static struct wfq_io describe(struct request *rq)
{
	struct wfq_io io = { blk_rq_pos(rq), blk_rq_bytes(rq), WFQ_OP_DISCARD };

	if (req_op(rq) == REQ_OP_READ)
		io.op = WFQ_OP_READ;
	else if (bio_has_data(rq->bio))
		io.op = WFQ_OP_WRITE;
	return io;
}

static void note_cpu_wait(struct wfq_blkg *group)
{
	u64 run_delay = compat_run_delay(current);

	group->core.cpu_wait_ns = group->last_submitter == current->pid ?
				  run_delay - group->last_run_delay : 0;
	group->last_submitter = current->pid;
	group->last_run_delay = run_delay;
}

/* Moves @rq to its group's queue, unless it may go at once. */
static void submit(struct wfq_disk *disk, struct request *rq, bool at_head)
{
	struct wfq_request *state = state_of(rq);
	struct wfq_sched *sched = &disk->sched;
	struct wfq_ticket *ticket = &state->ticket;
	struct wfq_io io = describe(rq);
	struct wfq_blkg *group;

	settle_owner(disk, rq);
	group = state->group;
	if (sched->active > 1)
		note_cpu_wait(group);
	ticket->stage = STAGE_SENT;
	if (rq->rq_flags & RQF_FLUSH_SEQ)
		wfq_sched_flushed(sched, 0);

	/* Every flush on the disk waits for a flush sequence's data. */
	if (at_head || wfq_is_urgent(rq->cmd_flags) ||
	    (rq->rq_flags & RQF_FLUSH_SEQ)) {
		wfq_sched_dispatch_urgent(sched, &group->core, &io, ticket);
	} else if (!wfq_sched_submit(sched, &group->core, &io, ticket->lane,
				     ticket)) {
		ticket->stage = STAGE_NEW;
		list_move_tail(&rq->queuelist, &group->queues[ticket->lane]);
		if (!(rq->cmd_flags & REQ_NOMERGE_FLAGS) &&
		    !(rq->rq_flags & RQF_NOMERGE_FLAGS))
			elv_rqhash_add(disk->queue, rq);
	}
	if (group->quota_epoch != sched->tree.epoch)
		wfq_update_quota(disk, group);
}

/* For a lone group the time of allocation is close enough, and free. */
static u64 insertion_time(struct wfq_disk *disk, struct list_head *list)
{
	if (READ_ONCE(disk->contended) || !list_is_singular(list))
		return ktime_get_ns();
	return list_first_entry(list, struct request, queuelist)->start_time_ns;
}

/* Called with a plug's worth of requests, which share one taking of the lock. */
void wfq_insert_requests(struct blk_mq_hw_ctx *hctx, struct list_head *list,
			 compat_insert_flags at_head)
{
	struct wfq_disk *disk = disk_of(hctx->queue);
	struct request *rq, *next;
	unsigned long flags;

	lock_at(disk, &flags, insertion_time(disk, list));
	list_for_each_entry_safe(rq, next, list, queuelist) {
		trace_block_rq_insert(rq);
		if (is_new_io(rq))
			submit(disk, rq, !!at_head);
	}
	if (at_head)
		list_splice_init(list, &disk->sent);
	else
		list_splice_tail_init(list, &disk->sent);
	/* The block layer runs the queue next. */
	publish(disk);
	if (unlikely(hctx->type == HCTX_TYPE_POLL))
		outlast_poller(disk);
	spin_unlock_irqrestore(&disk->lock, flags);
}

bool wfq_has_work(struct blk_mq_hw_ctx *hctx)
{
	return READ_ONCE(disk_of(hctx->queue)->runnable);
}

/* Sends the next group's request, unless the disk has to drain first. */
static void send_next(struct wfq_disk *disk)
{
	struct wfq_group *group = disk->sched.next;
	enum wfq_lane lane = wfq_lanes_pick(&group->lanes);
	struct request *rq = list_first_entry(&wfq_blkg_of(group)->queues[lane],
					      struct request, queuelist);
	struct wfq_io io = describe(rq);

	if (!wfq_sched_dispatch(&disk->sched, &io, lane, &state_of(rq)->ticket))
		return;
	state_of(rq)->ticket.stage = STAGE_SENT;
	list_move_tail(&rq->queuelist, &disk->sent);
	elv_rqhash_del(disk->queue, rq);
	if (disk->queue->last_merge == rq)
		disk->queue->last_merge = NULL;
}

static noinline void send_batch(struct wfq_disk *disk)
{
	struct wfq_sched *sched = &disk->sched;

	wfq_sched_advance(sched, ktime_get_ns());
	wfq_sched_choose(sched);
	while (sched->next) {
		send_next(disk);
		wfq_sched_choose(sched);
		/* What the driver cannot take yet may still merge, or be overtaken. */
		if (sched->in_flight >= sched->disk_depth)
			break;
	}
}

static void take_back(struct request *rq, bool timed, u64 now)
{
	struct wfq_request *state = state_of(rq);
	struct wfq_disk *disk = disk_of(rq->q);
	unsigned long flags;

	state->ticket.stage = STAGE_PAID;
	lock_at(disk, &flags, now);
	wfq_sched_complete(&disk->sched, &state->group->core, &state->ticket,
			   timed);
	wfq_unlock(disk, flags);
}

/* Called when a driver hands a request back. It may not pass here again. */
void wfq_requeue_request(struct request *rq)
{
	if (state_of(rq)->ticket.stage == STAGE_SENT)
		take_back(rq, false, ktime_get_ns());
}

/* Called in any context, also for flushes, which were never inserted. */
void wfq_completed_request(struct request *rq, u64 now)
{
	bool prepared = compat_request_was_prepared(rq);
	struct wfq_disk *disk = disk_of(rq->q);
	unsigned long flags;

	if (prepared && state_of(rq)->ticket.stage == STAGE_SENT) {
		take_back(rq, true, now);
	} else if ((!prepared || state_of(rq)->ticket.stage == STAGE_FLUSHING) &&
		   req_op(rq) == REQ_OP_WRITE &&
		   !(rq->rq_flags & RQF_FLUSH_SEQ)) {
		lock_at(disk, &flags, now);
		wfq_sched_flushed(&disk->sched, now - rq->start_time_ns);
		wfq_unlock(disk, flags);
	}
}

/* Called in any context, once for each prepared request. */
void wfq_finish_request(struct request *rq)
{
	struct wfq_request *state = state_of(rq);

	if (state->ticket.stage == STAGE_FORGOTTEN)
		return;
	wfq_requeue_request(rq);
	drop_owner(disk_of(rq->q), state);
	wfq_release_disk_tag(disk_of(rq->q));
}

/* A polled request ends when its owner chooses, so nobody may wait for it. */
static noinline void let_go(struct request *rq)
{
	struct wfq_disk *disk = disk_of(rq->q);
	unsigned long flags;

	if (compat_request_was_prepared(rq)) {
		wfq_finish_request(rq);
		state_of(rq)->ticket.stage = STAGE_FORGOTTEN;
	}
	spin_lock_irqsave(&disk->lock, flags);
	outlast_poller(disk);
	spin_unlock_irqrestore(&disk->lock, flags);
}

/* Called while wfq_has_work(). The request may belong to another @hctx. */
struct request *wfq_dispatch_request(struct blk_mq_hw_ctx *hctx)
{
	struct wfq_disk *disk = disk_of(hctx->queue);
	unsigned long flags;
	struct request *rq;

	spin_lock_irqsave(&disk->lock, flags);
	if (list_empty(&disk->sent)) {
		send_batch(disk);
		publish(disk);
	}
	rq = list_first_entry_or_null(&disk->sent, struct request, queuelist);
	if (rq)
		list_del_init(&rq->queuelist);
	WRITE_ONCE(disk->runnable, disk->sched.next || !list_empty(&disk->sent));
	spin_unlock_irqrestore(&disk->lock, flags);
	if (rq && unlikely(rq->cmd_flags & REQ_POLLED))
		let_go(rq);
	return rq;
}
