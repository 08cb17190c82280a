// SPDX-License-Identifier: GPL-2.0
/* The cgroup policy: the life of groups, and which one a request belongs to. */
#include <linux/hash.h>
#include <linux/wait_bit.h>

#include "wfq.h"

/* Each level costs time with interrupts off. Deeper ones join their ancestor. */
#define MAX_LEVEL	32
#define SUBMITTER_BITS	6

/*
 * limit_depth sees no bio, whose cgroup and priority need not be the task's. So
 * those of each task's latest bio are remembered, just before each allocation. A
 * collision in between puts one sleep in the wrong flow. Read under RCU; a group
 * leaves when its blkg does.
 */
static struct submitter {
	struct task_struct *task;
	struct wfq_blkg *group;
	unsigned short ioprio;
} submitters[1 << SUBMITTER_BITS];

static struct kmem_cache *group_cache;

/* Groups that a blkg still points to. */
static atomic_t attached_groups;

static struct submitter *current_submitter(void)
{
	return &submitters[hash_ptr(current, SUBMITTER_BITS)];
}

/*
 * Cached pages outlive their cgroup, and their writeback then names it or one of
 * its ancestors. A task that syncs them, such as a service that has restarted,
 * is their only owner. Its writes and its flushes belong in one flow.
 */
bool wfq_task_inherits(struct bio *bio)
{
	struct cgroup_subsys_state *named, *own;
	bool inherits;

	if (bio_op(bio) != REQ_OP_WRITE || !(bio->bi_opf & REQ_SYNC) || !bio->bi_blkg ||
	    (current->flags & PF_KTHREAD))
		return false;
	named = &bio->bi_blkg->blkcg->css;
	rcu_read_lock();
	own = task_css(current, io_cgrp_id);
	inherits = named != own &&
		   (css_is_dying(named) || cgroup_is_descendant(own->cgroup, named->cgroup));
	rcu_read_unlock();
	return inherits;
}

/* @bio keeps the blkg of its @group alive. */
void wfq_note_submitter(struct wfq_blkg *group, struct bio *bio)
{
	struct submitter *slot = current_submitter();

	WRITE_ONCE(slot->group, wfq_task_inherits(bio) ? NULL : group);
	WRITE_ONCE(slot->ioprio, bio->bi_ioprio);
	WRITE_ONCE(slot->task, current);
}

static struct wfq_blkg *current_group(struct wfq_disk *disk, blk_opf_t opf,
				      unsigned short *ioprio)
{
	struct submitter *slot = current_submitter();
	struct wfq_blkg *group = READ_ONCE(slot->group);
	struct request_queue *q = disk->queue;
	struct blkcg_gq *blkg;
	struct blkcg *blkcg;

	/* A flush is not offered for merging, which is where a bio is seen. */
	if (!op_is_flush(opf) && READ_ONCE(slot->task) == current && group &&
	    READ_ONCE(group->online) && group->disk == disk) {
		*ioprio = READ_ONCE(slot->ioprio);
		return group;
	}
	*ioprio = get_current_ioprio();
	blkcg = container_of(task_css(current, io_cgrp_id), struct blkcg, css);
	blkg = READ_ONCE(blkcg->blkg_hint);
	if (!blkg || blkg->q != q)
		blkg = radix_tree_lookup(&blkcg->blkg_tree, q->id);
	return wfq_group_of(disk, blkg);
}

/* The likely flow of this task's next request, with a reference on its group. */
struct wfq_flow *wfq_get_current_flow(struct wfq_disk *disk, blk_opf_t opf)
{
	struct wfq_blkg *group;
	unsigned short ioprio;

	rcu_read_lock();
	group = current_group(disk, opf, &ioprio);
	if (!refcount_inc_not_zero(&group->refs)) {
		group = disk->root;
		refcount_inc(&group->refs);
	}
	rcu_read_unlock();
	return &group->core.flows[wfq_lane_of(opf, ioprio)];
}

static void free_group(struct rcu_head *rcu)
{
	kmem_cache_free(group_cache, container_of(rcu, struct wfq_blkg, rcu));
}

/* Its last reference has gone, and with it goes the one on its parent. */
void wfq_blkg_free(struct wfq_blkg *group)
{
	do {
		struct wfq_blkg *parent = group->parent;

		call_rcu(&group->rcu, free_group);
		group = parent;
	} while (group && refcount_dec_and_test(&group->refs));
}

u32 wfq_weight_on(struct blkcg *blkcg, struct wfq_disk *disk)
{
	struct wfq_blkcg *weights = wfq_blkcg_of(blkcg);
	struct wfq_disk_weight *entry;

	lockdep_assert_held(&blkcg->lock);
	list_for_each_entry(entry, &weights->disk_weights, link)
		if (entry->dev == disk_devt(disk->queue->disk))
			return entry->weight;
	return weights->weight;
}

static struct blkcg_policy_data *wfq_cpd_alloc(gfp_t gfp)
{
	struct wfq_blkcg *weights = kzalloc(sizeof(*weights), gfp);

	if (!weights)
		return NULL;
	weights->weight = WFQ_WEIGHT_DEFAULT;
	INIT_LIST_HEAD(&weights->disk_weights);
	return &weights->cpd;
}

static void wfq_cpd_free(struct blkcg_policy_data *cpd)
{
	struct wfq_blkcg *weights = container_of(cpd, struct wfq_blkcg, cpd);
	struct wfq_disk_weight *entry, *next;

	list_for_each_entry_safe(entry, next, &weights->disk_weights, link)
		kfree(entry);
	kfree(weights);
}

static struct blkg_policy_data *wfq_pd_alloc(COMPAT_PD_ALLOC_PARAMETERS)
{
	struct wfq_blkg *group = kmem_cache_zalloc(group_cache, gfp);
	int lane;

	if (!group)
		return NULL;
	refcount_set(&group->refs, 1);
	for (lane = 0; lane < WFQ_LANES; lane++) {
		INIT_LIST_HEAD(&group->queues[lane]);
		INIT_LIST_HEAD(&group->sleepers[lane]);
	}
	atomic_inc(&attached_groups);
	return &group->pd;
}

/* Called under queue_lock and blkcg->lock, for parents before children. */
static void wfq_pd_online(struct blkg_policy_data *pd)
{
	struct wfq_blkg *group = container_of(pd, struct wfq_blkg, pd);
	struct wfq_disk *disk = wfq_disk_of(pd->blkg->q);
	struct blkcg_gq *blkg = pd->blkg;

	if (!disk || disk->leaving || (blkg->parent && !disk->root) ||
	    blkg->blkcg->css.cgroup->level > MAX_LEVEL)
		return;
	if (blkg->parent) {
		group->parent = wfq_group_of(disk, blkg->parent);
		refcount_inc(&group->parent->refs);
	} else {
		refcount_inc(&group->refs);
		disk->root = group;
		disk->sched.tree.root = &group->core.whole;
	}
	group->disk = disk;
	group->cgroup_id = cgroup_id(blkg->blkcg->css.cgroup);

	spin_lock(&disk->lock);
	wfq_group_init(&group->core, group->parent ? &group->parent->core : NULL,
		       wfq_weight_on(blkg->blkcg, disk));
	spin_unlock(&disk->lock);
	/* Pairs with wfq_online_group(). */
	smp_store_release(&group->online, true);
}

/* Called under the same locks. Requests that it already has go on as before. */
static void wfq_pd_offline(struct blkg_policy_data *pd)
{
	WRITE_ONCE(container_of(pd, struct wfq_blkg, pd)->online, false);
}

static void wfq_pd_free(struct blkg_policy_data *pd)
{
	struct wfq_blkg *group = container_of(pd, struct wfq_blkg, pd);
	int i;

	for (i = 0; i < ARRAY_SIZE(submitters); i++)
		if (READ_ONCE(submitters[i].group) == group)
			cmpxchg(&submitters[i].group, group, NULL);
	wfq_blkg_put(group);
	if (atomic_dec_and_test(&attached_groups))
		wake_up_var(&attached_groups);
}

/*
 * Deactivating the policy misses blkgs that are on their way out, and each of
 * those will still call wfq_pd_free().
 */
void wfq_wait_for_groups(void)
{
	wait_var_event(&attached_groups, !atomic_read(&attached_groups));
	/* The last caller has yet to return from this module's text. */
	synchronize_rcu_tasks();
}

int wfq_groups_init(void)
{
	/* The next size that kmalloc has would waste much of it. */
	group_cache = KMEM_CACHE(wfq_blkg, 0);
	return group_cache ? 0 : -ENOMEM;
}

void wfq_groups_exit(void)
{
	rcu_barrier();
	kmem_cache_destroy(group_cache);
}

struct blkcg_policy wfq_policy = {
	.dfl_cftypes	= wfq_cgroup_files,
	.cpd_alloc_fn	= wfq_cpd_alloc,
	.cpd_free_fn	= wfq_cpd_free,
	.pd_alloc_fn	= wfq_pd_alloc,
	.pd_online_fn	= wfq_pd_online,
	.pd_offline_fn	= wfq_pd_offline,
	.pd_free_fn	= wfq_pd_free,
};
