// SPDX-License-Identifier: GPL-2.0
/* The blk-mq driver of /dev/modela, /dev/modelb and so on. */
#include <linux/hrtimer.h>
#include <linux/module.h>

#include "model.h"

#define MAX_DISKS	16
#define MAX_SECTORS	2560
#define DISCARD_SECTORS	(1 << 21)

static uint disks = 1, queues = 1, tags = 32, size_gb = 64;
static bool instant, rotational, write_cache, shared_tags;
module_param(disks, uint, 0444);
module_param(queues, uint, 0444);
module_param(tags, uint, 0444);
module_param(size_gb, uint, 0444);
module_param(instant, bool, 0444);
module_param(rotational, bool, 0444);
module_param(write_cache, bool, 0444);
module_param(shared_tags, bool, 0444);

static struct model_disk models[MAX_DISKS];
static struct blk_mq_tag_set tag_sets[MAX_DISKS];

struct model_command {
	struct hrtimer timer;
	struct timing_command timing;
	bool has_timer;
	bool lost;
	blk_status_t status;
	u32 number, lose_every;
	atomic_t unfinished;
	u64 ends_at;
};

static bool is_nth(const struct model_command *cmd, u32 every)
{
	return every && cmd->number % every == 0;
}

static enum hrtimer_restart model_complete(struct hrtimer *timer)
{
	struct model_command *cmd = container_of(timer, typeof(*cmd), timer);
	struct request *rq = blk_mq_rq_from_pdu(cmd);
	struct model_disk *md = rq->q->queuedata;

	if (is_nth(cmd, md->faults.requeue_every) || cmd->status == BLK_STS_RESOURCE)
		blk_mq_requeue_request(rq, true);
	else if (is_nth(cmd, md->faults.fail_every))
		blk_mq_end_request(rq, BLK_STS_IOERR);
	else
		blk_mq_end_request(rq, cmd->status);
	return HRTIMER_NORESTART;
}

static void set_up_timer(struct hrtimer *timer,
			 enum hrtimer_restart (*expired)(struct hrtimer *))
{
#ifdef HAVE_HRTIMER_SETUP
	hrtimer_setup(timer, expired, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
#else
	hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	timer->function = expired;
#endif
}

/* Called once the end is known, and once the data is copied, in either order. */
static void arm(struct model_command *cmd)
{
	if (atomic_dec_and_test(&cmd->unfinished)) {
		if (is_nth(cmd, cmd->lose_every))
			WRITE_ONCE(cmd->lost, true);
		else
			hrtimer_start(&cmd->timer, cmd->ends_at, HRTIMER_MODE_ABS);
	}
}

void timing_ends_at(struct timing *disk, struct timing_command *command, u64 at)
{
	struct model_command *cmd = container_of(command, typeof(*cmd), timing);

	cmd->ends_at = at;
	arm(cmd);
}

static void run_timing(struct model_disk *md, u64 now)
{
	u64 at = timing_run(&md->timing, now);

	lockdep_assert_held(&md->lock);
	if (at < md->timer_at) {
		md->timer_at = at;
		hrtimer_start(&md->timer, at, HRTIMER_MODE_ABS);
	}
}

static enum hrtimer_restart model_wake(struct hrtimer *timer)
{
	struct model_disk *md = container_of(timer, typeof(*md), timer);
	unsigned long flags;

	spin_lock_irqsave(&md->lock, flags);
	md->timer_at = TIMING_NEVER;
	run_timing(md, ktime_get_ns());
	spin_unlock_irqrestore(&md->lock, flags);
	return HRTIMER_NORESTART;
}

static void start_timing(struct model_disk *md, struct request *rq)
{
	struct model_command *cmd = blk_mq_rq_to_pdu(rq);
	unsigned long flags;
	u64 now;

	cmd->timing.op = req_op(rq) == REQ_OP_READ ? TIMING_READ :
			 req_op(rq) == REQ_OP_FLUSH ? TIMING_FLUSH :
			 req_op(rq) == REQ_OP_DISCARD ? TIMING_DISCARD : TIMING_WRITE;
	cmd->timing.sector = req_op(rq) == REQ_OP_FLUSH ? 0 : blk_rq_pos(rq);
	cmd->timing.bytes = blk_rq_bytes(rq);
	spin_lock_irqsave(&md->lock, flags);
	now = ktime_get_ns();
	timing_submit(&md->timing, &cmd->timing, now);
	run_timing(md, now);
	spin_unlock_irqrestore(&md->lock, flags);
}

static blk_status_t model_queue_rq(struct blk_mq_hw_ctx *hctx,
				   const struct blk_mq_queue_data *bd)
{
	struct model_command *cmd = blk_mq_rq_to_pdu(bd->rq);
	struct model_disk *md = hctx->queue->queuedata;

	/* On first use, since the signature of init_request varies. */
	if (!cmd->has_timer)
		set_up_timer(&cmd->timer, model_complete);
	cmd->has_timer = true;
	blk_mq_start_request(bd->rq);
	if (instant) {
		blk_mq_end_request(bd->rq, BLK_STS_OK);
		return BLK_STS_OK;
	}
	cmd->number = atomic_inc_return(&md->requests);
	cmd->lose_every = md->faults.lose_every;
	atomic_set(&cmd->unfinished, 2);
	/* Timed first, so that the copy overlaps the wait as DMA would. */
	start_timing(md, bd->rq);
	cmd->status = model_transfer(md, bd->rq);
	arm(cmd);
	return BLK_STS_OK;
}

static enum blk_eh_timer_return model_timeout(struct request *rq)
{
	struct model_command *cmd = blk_mq_rq_to_pdu(rq);

	if (!READ_ONCE(cmd->lost))
		return BLK_EH_RESET_TIMER;
	cmd->lost = false;
	blk_mq_requeue_request(rq, true);
	return BLK_EH_DONE;
}

static const struct blk_mq_ops model_mq_ops = {
	.queue_rq = model_queue_rq,
	.timeout = model_timeout,
};

static const struct block_device_operations model_fops = {
	.owner = THIS_MODULE,
};

static struct gendisk *alloc_gendisk(struct blk_mq_tag_set *set, void *data)
{
#ifdef HAVE_QUEUE_LIMITS_ARG
	struct queue_limits limits = {
		.max_hw_sectors = MAX_SECTORS,
		.max_segments = USHRT_MAX,
		.max_hw_discard_sectors = DISCARD_SECTORS,
	};

	if (rotational)
		limits.features |= BLK_FEAT_ROTATIONAL;
	if (write_cache)
		limits.features |= BLK_FEAT_WRITE_CACHE;
	return blk_mq_alloc_disk(set, &limits, data);
#else
	struct gendisk *disk = blk_mq_alloc_disk(set, data);

	if (IS_ERR(disk))
		return disk;
	blk_queue_max_hw_sectors(disk->queue, MAX_SECTORS);
	blk_queue_max_segments(disk->queue, USHRT_MAX);
	blk_queue_max_discard_sectors(disk->queue, DISCARD_SECTORS);
	disk->queue->limits.discard_granularity = SECTOR_SIZE;
	blk_queue_write_cache(disk->queue, write_cache, false);
	if (!rotational)
		blk_queue_flag_set(QUEUE_FLAG_NONROT, disk->queue);
	return disk;
#endif
}

static int add_model(uint i)
{
	struct blk_mq_tag_set *set = &tag_sets[shared_tags ? 0 : i];
	struct model_disk *md = &models[i];
	struct gendisk *disk;
	int err;

	if (!set->ops) {
		set->ops = &model_mq_ops;
		set->nr_hw_queues = queues;
		set->queue_depth = tags;
		set->numa_node = NUMA_NO_NODE;
		set->cmd_size = sizeof(struct model_command);
		set->flags = BLK_MQ_F_NO_SCHED_BY_DEFAULT;
#ifdef HAVE_SHOULD_MERGE
		set->flags |= BLK_MQ_F_SHOULD_MERGE;
#endif
		err = blk_mq_alloc_tag_set(set);
		if (err) {
			set->ops = NULL;
			return err;
		}
	}
	spin_lock_init(&md->lock);
	xa_init_flags(&md->pages, XA_FLAGS_LOCK_IRQ);
	xa_init_flags(&md->undo, XA_FLAGS_LOCK_IRQ);
	lockdep_set_subclass(&md->undo.xa_lock, SINGLE_DEPTH_NESTING);
	md->timing.figures.read_mbps = 1000;
	md->timing.figures.write_mbps = 1000;
	md->timer_at = TIMING_NEVER;
	set_up_timer(&md->timer, model_wake);
	disk = alloc_gendisk(set, md);
	if (IS_ERR(disk))
		return PTR_ERR(disk);
	disk->fops = &model_fops;
	disk->private_data = md;
	sprintf(disk->disk_name, "model%c", 'a' + i);
	set_capacity(disk, (sector_t)size_gb << (30 - SECTOR_SHIFT));
	err = device_add_disk(NULL, disk, model_attribute_groups);
	if (err)
		put_disk(disk);
	else
		md->disk = disk;
	return err;
}

static void remove_models(void)
{
	uint i;

	for (i = 0; i < MAX_DISKS && models[i].disk; i++) {
		del_gendisk(models[i].disk);
		hrtimer_cancel(&models[i].timer);
		put_disk(models[i].disk);
		model_free_pages(&models[i]);
	}
	for (i = 0; i < MAX_DISKS && tag_sets[i].ops; i++)
		blk_mq_free_tag_set(&tag_sets[i]);
}

static int __init model_init(void)
{
	int err = disks > MAX_DISKS ? -ERANGE : 0;
	uint i;

	for (i = 0; i < disks && !err; i++)
		err = add_model(i);
	if (err)
		remove_models();
	return err;
}

module_init(model_init);
module_exit(remove_models);
MODULE_DESCRIPTION("A modelled disk for testing I/O schedulers");
MODULE_LICENSE("GPL");
