// SPDX-License-Identifier: GPL-2.0
/* A request's path: prepared, inserted, sent, dispatched, completed, finished. */
#include <trace/events/block.h>

#include "wfq.h"

/* Merging reads beyond this would delay other flows, and undo this one's overlap. */
#define LONG_READ_BYTES	SZ_64K

/* What has yet to be undone for a request. */
enum {
	STAGE_HELD	= BIT(0),	/* it counts towards its queue's `held` */
	STAGE_FLUSHING	= BIT(1),	/* the scheduler is waiting for its flush */
	STAGE_SENT	= BIT(2),	/* it is in flight for its flow */
	STAGE_SHARED	= BIT(3),	/* it is in flight for everybody */
	STAGE_JOURNAL	= BIT(4),	/* wfq_is_shared() held in its submitter's context */
};

/* Kept in the words that each request sets aside for the elevator. */
struct wfq_request {
	struct wfq_flow *flow;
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

static struct wfq_queue *queue_of(struct request *rq)
{
	return rq->mq_hctx->sched_data;
}

static bool leave_stage(struct request *rq, u8 stage)
{
	bool was = state_of(rq)->ticket.stage & stage;

	state_of(rq)->ticket.stage &= ~stage;
	return was;
}

static void stop_holding(struct request *rq)
{
	if (leave_stage(rq, STAGE_HELD))
		atomic_dec(queue_of(rq)->held);
}

static struct wfq_flow *flow_of(struct wfq_disk *disk, struct bio *bio)
{
	struct wfq_blkg *group = wfq_group_of(disk, bio->bi_blkg);

	return &group->core.flows[wfq_lane_of(bio->bi_opf, bio->bi_ioprio)];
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

/* Called for most bios, just before a request would be allocated. */
bool wfq_bio_merge(struct request_queue *q, struct bio *bio, unsigned int segs)
{
	struct wfq_disk *disk = disk_of(q);
	struct request *absorbed = NULL;
	struct wfq_flow *flow;
	unsigned long flags;
	bool merged;

	if (!atomic_read(disk->queue_of_cpu[raw_smp_processor_id()]->held) &&
	    !(current->flags & PF_KTHREAD))
		return false;
	flow = flow_of(disk, bio);
	wfq_note_submitter(wfq_blkg_of_flow(flow), bio);
	/* What everybody waits for must not join a request that is held. */
	if (!data_race(flow->queued) || wfq_is_shared(bio->bi_opf) ||
	    wfq_blocks_journal(bio->bi_opf))
		return false;
	if (READ_ONCE(disk->contended) && bio_op(bio) == REQ_OP_READ &&
	    bio->bi_iter.bi_size >= LONG_READ_BYTES)
		return false;

	/* Requests have no neighbours here, so one never absorbs another. */
	spin_lock_irqsave(&disk->lock, flags);
	merged = blk_mq_sched_try_merge(q, bio, segs, &absorbed);
	spin_unlock_irqrestore(&disk->lock, flags);
	return merged;
}

/* A kernel thread flushes for everybody. */
static noinline void note_flush(struct wfq_disk *disk, blk_opf_t opf)
{
	struct wfq_flow *flow = NULL;
	unsigned long flags;

	if (!wfq_is_shared(opf) && !(current->flags & PF_KTHREAD))
		flow = wfq_get_current_flow(disk, opf);
	wfq_lock(disk, &flags);
	wfq_sched_flush(&disk->sched, flow, flow ? wfq_note_task(wfq_blkg_of_flow(flow)) : 0);
	wfq_unlock(disk, flags);
	if (flow)
		wfq_blkg_put(wfq_blkg_of_flow(flow));
}

/* Called on older kernels, where a flush and its data both pass the elevator by. */
void wfq_flush_seen(struct bio *bio)
{
	struct wfq_disk *disk = wfq_disk_of(bdev_get_queue(bio->bi_bdev));
	struct wfq_io io = { bio->bi_iter.bi_sector, bio->bi_iter.bi_size, WFQ_OP_WRITE };
	struct wfq_ticket ticket;
	struct wfq_flow *flow;
	unsigned long flags;

	if (!disk)
		return;
	if (io.bytes && !wfq_is_shared(bio->bi_opf)) {
		flow = flow_of(disk, bio);
		wfq_lock(disk, &flags);
		wfq_sched_send_now(&disk->sched, flow, &io, &ticket, 0);
		wfq_sched_complete(&disk->sched, flow, &ticket, false);
		wfq_unlock(disk, flags);
	}
	note_flush(disk, bio->bi_opf);
}

/* Called in the submitter's context on allocation, when the bio is not yet known. */
void wfq_prepare_request(struct request *rq)
{
	struct wfq_ticket *ticket = &state_of(rq)->ticket;

	*ticket = (struct wfq_ticket){ .stage = 0 };
	if (compat_prepared_in_vain(rq))
		return;
	if (unlikely(rq->cmd_flags & REQ_PREFLUSH)) {
		ticket->stage = STAGE_FLUSHING | (wfq_is_shared(rq->cmd_flags) ? STAGE_JOURNAL : 0);
		note_flush(disk_of(rq->q), rq->cmd_flags);
		return;
	}
	ticket->stage = STAGE_HELD;
	atomic_inc(queue_of(rq)->held);
}

/* Not a request that comes round again, or one that is no I/O to the disk. */
static bool is_new_io(struct request *rq)
{
	return compat_request_was_prepared(rq) && !blk_rq_is_passthrough(rq) && rq->bio &&
	       (state_of(rq)->ticket.stage & (STAGE_HELD | STAGE_FLUSHING));
}

static struct request *oldest_of(struct wfq_flow *flow)
{
	return list_first_entry(&wfq_blkg_of_flow(flow)->queues[flow->lane], struct request,
				queuelist);
}

/* Moves @rq from its flow's queue to where the driver takes it. */
static void release(struct wfq_disk *disk, struct request *rq, u8 stage)
{
	struct wfq_queue *queue = queue_of(rq);

	elv_rqhash_del(disk->queue, rq);
	if (disk->queue->last_merge == rq)
		disk->queue->last_merge = NULL;
	stop_holding(rq);
	state_of(rq)->ticket.stage |= stage;

	/* The request keeps its queue alive for as long as this lock keeps it here. */
	spin_lock(&queue->lock);
	list_move_tail(&rq->queuelist, &queue->sent);
	if (queue->hctx != disk->inserting && list_is_singular(&queue->sent))
		blk_mq_delay_run_hw_queue(queue->hctx, 0);
	spin_unlock(&queue->lock);
}

struct wfq_ticket *wfq_host_send(struct wfq_sched *sched, struct wfq_flow *flow,
				 struct wfq_io *io)
{
	struct wfq_disk *disk = container_of(sched, struct wfq_disk, sched);
	struct request *rq = oldest_of(flow);

	*io = describe(rq);
	if (unlikely(rq->cmd_flags & REQ_POLLED)) {
		/* It ends when its owner chooses, so nobody may wait for it. */
		release(disk, rq, 0);
		disk->polled_ticket.untracked = true;
		return &disk->polled_ticket;
	}
	/* Its completion needs the disk's lock, so the ticket stays until that is dropped. */
	release(disk, rq, STAGE_SENT);
	return &state_of(rq)->ticket;
}

bool wfq_host_send_leased(struct wfq_sched *sched, struct wfq_flow *flow)
{
	struct request *rq = oldest_of(flow);
	struct wfq_io io = describe(rq);

	if (!wfq_sched_send_leased(flow, &io))
		return false;
	release(container_of(sched, struct wfq_disk, sched), rq, 0);
	return true;
}

/* Moves @rq to its flow's queue, unless it cannot be held. */
static void submit(struct wfq_disk *disk, struct wfq_flow *flow, struct request *rq, bool at_head)
{
	struct wfq_blkg *group = wfq_blkg_of_flow(flow);
	struct wfq_request *state = state_of(rq);
	struct wfq_sched *sched = &disk->sched;
	struct wfq_io io = describe(rq);
	bool after_flush = leave_stage(rq, STAGE_FLUSHING);

	state->flow = flow;
	if (after_flush)
		wfq_sched_flushed(sched);
	if (leave_stage(rq, STAGE_JOURNAL) || wfq_is_shared(rq->cmd_flags)) {
		stop_holding(rq);
		state->ticket.stage |= STAGE_SHARED;
		wfq_sched_send_shared(sched, &group->core, &io);
	} else if (at_head || after_flush || (rq->rq_flags & RQF_FLUSH_SEQ) ||
		   wfq_blocks_journal(rq->cmd_flags)) {
		/* Every flush on the disk waits for a flush sequence's data. */
		stop_holding(rq);
		state->ticket.stage |= STAGE_SENT;
		wfq_sched_send_now(sched, flow, &io, &state->ticket, wfq_note_task(group));
	} else {
		list_move_tail(&rq->queuelist, &group->queues[flow->lane]);
		if (!(rq->cmd_flags & REQ_NOMERGE_FLAGS) && !(rq->rq_flags & RQF_NOMERGE_FLAGS))
			elv_rqhash_add(disk->queue, rq);
		wfq_sched_submit(sched, flow, wfq_note_task(group));
	}
}

static void submit_for_owner(struct wfq_disk *disk, struct request *rq, bool at_head)
{
	struct wfq_flow *flow = flow_of(disk, rq->bio);

	wfq_note_submitter(wfq_blkg_of_flow(flow), rq->bio);
	if (likely(!wfq_task_inherits(rq->bio))) {
		submit(disk, flow, rq, at_head);
		return;
	}
	flow = wfq_get_current_flow(disk, rq->cmd_flags);
	submit(disk, flow, rq, at_head);
	wfq_blkg_put(wfq_blkg_of_flow(flow));
}

static bool send_leased(struct wfq_disk *disk, struct request *rq)
{
	struct wfq_io io = describe(rq);

	if (op_is_flush(rq->cmd_flags) || (rq->rq_flags & RQF_FLUSH_SEQ) ||
	    !wfq_sched_send_leased(flow_of(disk, rq->bio), &io))
		return false;
	stop_holding(rq);
	return true;
}

/* Called with a plug's worth of requests, which share one taking of each lock. */
void wfq_insert_requests(struct blk_mq_hw_ctx *hctx, struct list_head *list,
			 compat_insert_flags at_head)
{
	struct wfq_disk *disk = disk_of(hctx->queue);
	struct wfq_queue *queue = hctx->sched_data;
	struct request *rq, *next;
	unsigned long flags;
	LIST_HEAD(unleased);

	list_for_each_entry_safe(rq, next, list, queuelist) {
		trace_block_rq_insert(rq);
		if (is_new_io(rq) && !send_leased(disk, rq))
			list_move_tail(&rq->queuelist, &unleased);
	}
	if (!list_empty(&unleased)) {
		wfq_lock(disk, &flags);
		disk->inserting = hctx;
		list_for_each_entry_safe(rq, next, &unleased, queuelist)
			submit_for_owner(disk, rq, !!at_head);
		wfq_unlock(disk, flags);
		list_splice_tail(&unleased, list);
		if (list_empty(list))
			return;
	}
	spin_lock_irqsave(&queue->lock, flags);
	if (at_head)
		list_splice_init(list, &queue->sent);
	else
		list_splice_tail_init(list, &queue->sent);
	spin_unlock_irqrestore(&queue->lock, flags);
}

bool wfq_has_work(struct blk_mq_hw_ctx *hctx)
{
	struct wfq_queue *queue = hctx->sched_data;

	return !list_empty_careful(&queue->sent);
}

/* Called while wfq_has_work(). */
struct request *wfq_dispatch_request(struct blk_mq_hw_ctx *hctx)
{
	struct wfq_queue *queue = hctx->sched_data;
	unsigned long flags;
	struct request *rq;

	spin_lock_irqsave(&queue->lock, flags);
	rq = list_first_entry_or_null(&queue->sent, struct request, queuelist);
	if (rq)
		list_del_init(&rq->queuelist);
	spin_unlock_irqrestore(&queue->lock, flags);
	return rq;
}

static noinline void take_back(struct request *rq, bool timed)
{
	struct wfq_request *state = state_of(rq);
	struct wfq_disk *disk = disk_of(rq->q);
	unsigned long flags;

	wfq_lock(disk, &flags);
	if (leave_stage(rq, STAGE_SENT))
		wfq_sched_complete(&disk->sched, state->flow, &state->ticket, timed);
	if (leave_stage(rq, STAGE_SHARED))
		wfq_sched_complete_shared(&disk->sched);
	if (leave_stage(rq, STAGE_FLUSHING))
		wfq_sched_flushed(&disk->sched);
	wfq_unlock(disk, flags);
}

/* Called when a driver hands a request back. It may not pass here again. */
void wfq_requeue_request(struct request *rq)
{
	if (compat_request_was_prepared(rq) &&
	    (state_of(rq)->ticket.stage & (STAGE_SENT | STAGE_SHARED)))
		take_back(rq, false);
}

/*
 * Called in any context. On older kernels that includes flushes, which were
 * never prepared. @now may be a time that the block layer cached long before.
 */
void wfq_completed_request(struct request *rq, u64 now)
{
	struct wfq_disk *disk = disk_of(rq->q);
	unsigned long flags;

	if (compat_request_was_prepared(rq)) {
		if (state_of(rq)->ticket.stage & STAGE_SENT)
			take_back(rq, true);
	} else if (req_op(rq) == REQ_OP_WRITE && !(rq->rq_flags & RQF_FLUSH_SEQ)) {
		wfq_lock(disk, &flags);
		wfq_sched_flushed(&disk->sched);
		wfq_unlock(disk, flags);
	}
}

/* Called in any context, once for each prepared request. */
void wfq_finish_request(struct request *rq)
{
	if (!state_of(rq)->ticket.stage)
		return;
	stop_holding(rq);
	/* With the disk's statistics off, the block layer may skip completed_request. */
	if (state_of(rq)->ticket.stage & (STAGE_SENT | STAGE_SHARED | STAGE_FLUSHING))
		take_back(rq, true);
}
