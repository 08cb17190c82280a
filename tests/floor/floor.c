// SPDX-License-Identifier: GPL-2.0
/*
 * An elevator that does nothing but pass requests on in order. It shows what
 * the block layer spends on any elevator, and so the least that wfq could cost.
 */
#include <linux/module.h>

#include "compat/compat.h"

struct floor_queue {
	spinlock_t lock;	/* guards `requests` */
	struct list_head requests;
};

static int floor_init_sched(struct request_queue *q, compat_init_sched_argument *given)
{
	struct elevator_queue *eq = compat_elevator_get(q, given);

	if (!eq)
		return -ENOMEM;
	q->elevator = eq;
	blk_queue_flag_clear(QUEUE_FLAG_SQ_SCHED, q);
	return 0;
}

static int floor_init_hctx(struct blk_mq_hw_ctx *hctx, unsigned int index)
{
	struct floor_queue *queue = kmalloc_node(sizeof(*queue), GFP_NOIO, hctx->numa_node);

	if (!queue)
		return -ENOMEM;
	spin_lock_init(&queue->lock);
	INIT_LIST_HEAD(&queue->requests);
	hctx->sched_data = queue;
	return 0;
}

static void floor_exit_hctx(struct blk_mq_hw_ctx *hctx, unsigned int index)
{
	kfree(hctx->sched_data);
}

static void floor_insert_requests(struct blk_mq_hw_ctx *hctx, struct list_head *list,
				  compat_insert_flags at_head)
{
	struct floor_queue *queue = hctx->sched_data;

	spin_lock(&queue->lock);
	list_splice_tail_init(list, &queue->requests);
	spin_unlock(&queue->lock);
}

static bool floor_has_work(struct blk_mq_hw_ctx *hctx)
{
	struct floor_queue *queue = hctx->sched_data;

	return !list_empty_careful(&queue->requests);
}

static struct request *floor_dispatch_request(struct blk_mq_hw_ctx *hctx)
{
	struct floor_queue *queue = hctx->sched_data;
	struct request *rq;

	spin_lock(&queue->lock);
	rq = list_first_entry_or_null(&queue->requests, struct request, queuelist);
	if (rq)
		list_del_init(&rq->queuelist);
	spin_unlock(&queue->lock);
	return rq;
}

/* The block layer refuses an elevator that lacks this. */
static void floor_finish_request(struct request *rq)
{
}

static struct elevator_type floor_elevator = {
	.ops = {
		.init_sched		= floor_init_sched,
		.init_hctx		= floor_init_hctx,
		.exit_hctx		= floor_exit_hctx,
		.insert_requests	= floor_insert_requests,
		.has_work		= floor_has_work,
		.dispatch_request	= floor_dispatch_request,
		.finish_request		= floor_finish_request,
	},
	.elevator_name	= "floor",
	.elevator_owner	= THIS_MODULE,
};

static int __init floor_init(void)
{
	return elv_register(&floor_elevator);
}

static void __exit floor_exit(void)
{
	elv_unregister(&floor_elevator);
}

module_init(floor_init);
module_exit(floor_exit);
MODULE_DESCRIPTION("An I/O scheduler that does nothing, for benchmarks");
MODULE_LICENSE("GPL");
