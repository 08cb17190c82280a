// SPDX-License-Identifier: GPL-2.0
/* The cgroup policy: the life of groups, and which one a request belongs to. */
#include <linux/hash.h>
#include <linux/wait_bit.h>

#include "wfq.h"

/* Each level costs time with interrupts off. Deeper ones join their ancestor. */
#define MAX_LEVEL	32
#define SUBMITTER_BITS	6

/*
 * Kernel threads write back for other cgroups, and limit_depth sees no bio. So
 * each thread's latest group is remembered. This only steers tag quotas, so a
 * collision does no harm. Read under RCU; a group leaves when its blkg does.
 */
static struct submitter {
	struct task_struct *task;
	struct wfq_blkg *group;
} submitters[1 << SUBMITTER_BITS];

/* Groups that a blkg still points to. */
static atomic_t attached_groups;

static struct submitter *current_submitter(void)
{
	return &submitters[hash_ptr(current, SUBMITTER_BITS)];
}

/* The caller has a bio that keeps @group's blkg alive. */
void wfq_note_submitter(struct wfq_blkg *group)
{
	struct submitter *slot = current_submitter();

	WRITE_ONCE(slot->group, group);
	WRITE_ONCE(slot->task, current);
}

static struct wfq_blkg *current_group(struct wfq_disk *disk)
{
	struct request_queue *q = disk->queue;
	struct blkcg_gq *blkg;
	struct blkcg *blkcg;

	if (current->flags & PF_KTHREAD) {
		struct submitter *slot = current_submitter();
		struct wfq_blkg *group = READ_ONCE(slot->group);

		if (READ_ONCE(slot->task) == current && group &&
		    READ_ONCE(group->online) && group->disk == disk)
			return group;
	}
	blkcg = container_of(task_css(current, io_cgrp_id), struct blkcg, css);
	blkg = READ_ONCE(blkcg->blkg_hint);
	if (!blkg || blkg->q != q)
		blkg = radix_tree_lookup(&blkcg->blkg_tree, q->id);
	return wfq_group_of(disk, blkg);
}

/* The likely owner of the request that this task is about to allocate. */
struct wfq_blkg *wfq_get_current_group(struct wfq_disk *disk)
{
	struct wfq_blkg *group;

	rcu_read_lock();
	group = current_group(disk);
	if (!refcount_inc_not_zero(&group->refs)) {
		group = disk->root;
		refcount_inc(&group->refs);
	}
	rcu_read_unlock();
	return group;
}

/* Its last reference has gone, and with it goes the one on its parent. */
void wfq_blkg_free(struct wfq_blkg *group)
{
	do {
		struct wfq_blkg *parent = group->parent;

		kfree_rcu(group, rcu);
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

static_assert(sizeof(struct wfq_blkg) <= SZ_1K ||
	      IS_ENABLED(CONFIG_DEBUG_SPINLOCK));

static struct blkg_policy_data *wfq_pd_alloc(COMPAT_PD_ALLOC_PARAMETERS)
{
	struct wfq_blkg *group = kzalloc(sizeof(*group), gfp);
	int lane;

	if (!group)
		return NULL;
	refcount_set(&group->refs, 1);
	for (lane = 0; lane < WFQ_LANES; lane++) {
		INIT_LIST_HEAD(&group->queues[lane]);
		init_waitqueue_head(&group->quota_wait[lane]);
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
		disk->sched.tree.root = &group->core.node;
	}
	group->disk = disk;

	spin_lock(&disk->lock);
	wfq_group_init(&group->core, group->parent ? &group->parent->core : NULL,
		       wfq_weight_on(blkg->blkcg, disk));
	group->tag_claim.clock = disk->tag_clock;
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

struct blkcg_policy wfq_policy = {
	.dfl_cftypes	= wfq_cgroup_files,
	.cpd_alloc_fn	= wfq_cpd_alloc,
	.cpd_free_fn	= wfq_cpd_free,
	.pd_alloc_fn	= wfq_pd_alloc,
	.pd_online_fn	= wfq_pd_online,
	.pd_offline_fn	= wfq_pd_offline,
	.pd_free_fn	= wfq_pd_free,
};
