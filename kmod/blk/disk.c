// SPDX-License-Identifier: GPL-2.0
/* The disk's lock and timer, and what the core asks about groups and tasks. */
#include <linux/pid_namespace.h>
#include <linux/sched.h>

#include "wfq.h"

/* These can change at any time, and not every change is announced to an elevator. */
static void follow_queue(struct wfq_disk *disk)
{
	struct request_queue *q = disk->queue;
	struct blk_mq_tag_set *set = q->tag_set;
	u32 depth = set->queue_depth, device_depth = READ_ONCE(q->queue_depth);

	if (!(set->flags & BLK_MQ_F_TAG_HCTX_SHARED))
		depth *= q->nr_hw_queues;
	disk->sched.disk_depth = min_not_zero(depth, device_depth);
	disk->sched.tags = READ_ONCE(q->nr_requests);
	disk->sched.model.seeks = compat_is_rotational(q);
	disk->sched.model.write_cache = bdev_write_cache(q->disk->part0);
}

void wfq_lock(struct wfq_disk *disk, unsigned long *flags)
	__acquires(&disk->lock)
{
	spin_lock_irqsave(&disk->lock, *flags);
	follow_queue(disk);
	wfq_sched_advance(&disk->sched, ktime_get_ns());
}

/* Sends whatever may go now. It can be called in any context. */
void wfq_unlock(struct wfq_disk *disk, unsigned long flags)
	__releases(&disk->lock)
{
	bool contended;
	u64 at;

	/* A timer that turns out to be early costs less than cancelling each one. */
	if (wfq_sched_run(&disk->sched, &at) && (!disk->timer_at || at < disk->timer_at)) {
		disk->timer_at = at;
		hrtimer_start(&disk->timer, at, HRTIMER_MODE_ABS);
	}
	disk->inserting = NULL;
	/* Every CPU reads this line, so it is written only when it changes. */
	contended = disk->sched.active > 1;
	if (disk->contended != contended)
		WRITE_ONCE(disk->contended, contended);
	spin_unlock_irqrestore(&disk->lock, flags);
}

enum hrtimer_restart wfq_timer_expired(struct hrtimer *timer)
{
	struct wfq_disk *disk = container_of(timer, struct wfq_disk, timer);
	unsigned long flags;

	wfq_lock(disk, &flags);
	disk->timer_at = 0;
	wfq_unlock(disk, flags);
	return HRTIMER_NORESTART;
}

/* Notes that this task submits for @group. Returns its wait for a CPU since it last did. */
u64 wfq_note_task(struct wfq_blkg *group)
{
	u64 run_delay = compat_run_delay(current), waited_ns = 0;

	lockdep_assert_held(&group->disk->lock);
	if (current->flags & PF_WQ_WORKER)
		return 0;
	if (group->last_submitter == current->pid)
		waited_ns = run_delay - group->last_run_delay;
	group->last_submitter = current->pid;
	group->last_run_delay = run_delay;
	return waited_ns;
}

enum wfq_task_state wfq_host_task_state(struct wfq_group *group)
{
	struct task_struct *task;
	unsigned int state = TASK_INTERRUPTIBLE;

	rcu_read_lock();
	task = pid_task(find_pid_ns(wfq_blkg_of(group)->last_submitter, &init_pid_ns),
			PIDTYPE_PID);
	if (task && !(task->flags & PF_KTHREAD))
		state = READ_ONCE(task->__state);
	rcu_read_unlock();
	if ((state & (TASK_UNINTERRUPTIBLE | TASK_NOLOAD)) == TASK_UNINTERRUPTIBLE)
		return WFQ_TASK_BLOCKED;
	return state == TASK_RUNNING ? WFQ_TASK_RUNNABLE : WFQ_TASK_OTHER;
}

void wfq_host_get(struct wfq_flow *flow)
{
	refcount_inc(&wfq_blkg_of_flow(flow)->refs);
}

void wfq_host_put(struct wfq_flow *flow)
{
	wfq_blkg_put(wfq_blkg_of_flow(flow));
}
