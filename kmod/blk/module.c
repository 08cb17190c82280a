// SPDX-License-Identifier: GPL-2.0
/* Registers the elevator, and sets it up on a disk. */
#include <linux/module.h>

#include "wfq.h"

static struct elevator_type wfq_elevator;

/* NULL under another scheduler. The caller keeps the scheduler from changing. */
struct wfq_disk *wfq_disk_of(struct request_queue *q)
{
	struct elevator_queue *eq = q->elevator;

	return eq && eq->type == &wfq_elevator ? eq->elevator_data : NULL;
}

static struct wfq_disk *alloc_disk(struct request_queue *q)
{
	struct wfq_disk *disk = kzalloc_node(sizeof(*disk), GFP_NOIO, q->node);

	if (!disk)
		return NULL;
	disk->queue_of_cpu = kcalloc(nr_cpu_ids, sizeof(*disk->queue_of_cpu), GFP_NOIO);
	if (!disk->queue_of_cpu) {
		kfree(disk);
		return NULL;
	}
	disk->queue = q;
	spin_lock_init(&disk->lock);
	compat_timer_setup(&disk->timer, wfq_timer_expired);
	wfq_sched_init(&disk->sched, ktime_get_ns());
	return disk;
}

static void free_disk(struct wfq_disk *disk)
{
	wfq_blkg_put(disk->root);
	kfree(disk->queue_of_cpu);
	kfree(disk);
}

static int attach(struct request_queue *q, struct elevator_queue *eq)
{
	struct wfq_disk *disk;
	int err;

	if (!q->disk)
		return -ENODEV;
	if (compat_needs_zone_order(q)) {
		pr_warn("wfq: %s is zoned, and this kernel needs mq-deadline to order its writes\n",
			q->disk->disk_name);
		return -EOPNOTSUPP;
	}
	disk = alloc_disk(q);
	if (!disk)
		return -ENOMEM;
	eq->elevator_data = disk;
	spin_lock_irq(&q->queue_lock);
	q->elevator = eq;
	spin_unlock_irq(&q->queue_lock);

	err = blkcg_activate_policy(compat_policy_target(q), &wfq_policy);
	if (!err && !disk->root) {
		blkcg_deactivate_policy(compat_policy_target(q), &wfq_policy);
		err = -ENODEV;
	}
	if (err) {
		spin_lock_irq(&q->queue_lock);
		q->elevator = NULL;
		spin_unlock_irq(&q->queue_lock);
		free_disk(disk);
	}
	return err;
}

/* Called with the queue frozen. */
static int wfq_init_sched(struct request_queue *q,
			  compat_init_sched_argument *given)
{
	/* First, since on 6.1 only its release drops the reference to this module. */
	struct elevator_queue *eq = compat_elevator_get(q, given);
	int err;

	if (!eq)
		return -ENOMEM;
	err = attach(q, eq);
	if (err) {
		compat_elevator_undo(eq);
		return err;
	}

	/* Each hardware queue has requests of its own. An earlier scheduler may have set this. */
	blk_queue_flag_clear(QUEUE_FLAG_SQ_SCHED, q);
	compat_reset_async_depth(q);
	/* It acts before the elevator and knows no weights. */
	compat_disable_wbt(q, eq);
	return 0;
}

/* Called with the queue frozen: no request exists and nobody waits for one. */
static void wfq_exit_sched(struct elevator_queue *eq)
{
	struct wfq_disk *disk = eq->elevator_data;
	struct request_queue *q = disk->queue;

	/* From here no new group joins, and then no cgroup file finds one. */
	spin_lock_irq(&q->queue_lock);
	disk->leaving = true;
	spin_unlock_irq(&q->queue_lock);
	blkcg_deactivate_policy(compat_policy_target(q), &wfq_policy);
	/* The task that sent the last request may not have let go of the lock yet. */
	spin_lock_irq(&disk->lock);
	spin_unlock_irq(&disk->lock);
	hrtimer_cancel(&disk->timer);

	wfq_sched_drop_all(&disk->sched);
	WARN_ON_ONCE(disk->sched.active || atomic_read(&disk->shared_held));
	compat_restore_wbt(q, eq);
	free_disk(disk);
}

/* Called after wfq_init_sched(), with the queue still frozen. */
static int wfq_init_hctx(struct blk_mq_hw_ctx *hctx, unsigned int index)
{
	struct wfq_queue *queue = kzalloc_node(sizeof(*queue), GFP_NOIO, hctx->numa_node);
	struct wfq_disk *disk = wfq_disk_of(hctx->queue);
	int cpu;

	if (!queue)
		return -ENOMEM;
	spin_lock_init(&queue->lock);
	INIT_LIST_HEAD(&queue->sent);
	queue->hctx = hctx;
	queue->held = hctx->flags & BLK_MQ_F_TAG_HCTX_SHARED ? &disk->shared_held :
							       &queue->own_held;
	for_each_possible_cpu(cpu)
		if (!disk->queue_of_cpu[cpu] ||
		    (hctx->type == HCTX_TYPE_DEFAULT && cpumask_test_cpu(cpu, hctx->cpumask)))
			disk->queue_of_cpu[cpu] = queue;
	hctx->sched_data = queue;
	return 0;
}

static void wfq_exit_hctx(struct blk_mq_hw_ctx *hctx, unsigned int index)
{
	struct wfq_queue *queue = hctx->sched_data;

	WARN_ON_ONCE(atomic_read(&queue->own_held) || !list_empty(&queue->sent));
	kfree(queue);
}

static struct elevator_type wfq_elevator = {
	.ops = {
		.init_sched		= wfq_init_sched,
		.exit_sched		= wfq_exit_sched,
		.init_hctx		= wfq_init_hctx,
		.exit_hctx		= wfq_exit_hctx,
		.bio_merge		= wfq_bio_merge,
		.limit_depth		= wfq_limit_depth,
		.prepare_request	= wfq_prepare_request,
		.insert_requests	= wfq_insert_requests,
		.has_work		= wfq_has_work,
		.dispatch_request	= wfq_dispatch_request,
		.requeue_request	= wfq_requeue_request,
		.completed_request	= wfq_completed_request,
		.finish_request		= wfq_finish_request,
	},
	.elevator_attrs	= wfq_attributes,
	.elevator_name	= "wfq",
	.elevator_owner	= THIS_MODULE,
};

static int __init wfq_init(void)
{
	int err = wfq_groups_init();

	if (err)
		return err;
	err = blkcg_policy_register(&wfq_policy);
	if (err == -ENOSPC)
		pr_err("wfq: no cgroup I/O policy slot is free; unload bfq and try again\n");
	if (err)
		goto exit_groups;
	err = compat_watch_flushes(wfq_flush_seen);
	if (err)
		goto unregister_policy;
	err = elv_register(&wfq_elevator);
	if (!err)
		return 0;

	compat_unwatch_flushes();
unregister_policy:
	blkcg_policy_unregister(&wfq_policy);
exit_groups:
	wfq_groups_exit();
	return err;
}

static void __exit wfq_exit(void)
{
	elv_unregister(&wfq_elevator);
	compat_unwatch_flushes();
	wfq_wait_for_groups();
	blkcg_policy_unregister(&wfq_policy);
	wfq_groups_exit();
}

module_init(wfq_init);
module_exit(wfq_exit);
MODULE_ALIAS("wfq-iosched");
MODULE_DESCRIPTION("Weighted fair queuing I/O scheduler");
MODULE_LICENSE("GPL");
MODULE_VERSION("0.2.0");
