/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The hierarchy: who goes next among siblings, level by level.
 *
 * Everything that competes has two accounts. `disk` pays for the time that its
 * requests occupy the disk, and `solo` for the time that they would take with
 * the disk to itself. For a deep queue the two are equal; a synchronous reader
 * occupies the disk for a fraction of its solo time.
 *
 * Of the siblings with a request ready, the one lowest in `disk` goes, unless
 * that is beyond the `solo` of a sibling that is awaited. So while an awaited
 * group of weight w gets t of solo time, siblings of weight W can delay it by
 * t * W / w at most, which is the promise.
 */
#ifndef WFQ_CORE_TREE_H
#define WFQ_CORE_TREE_H

#include "credit.h"
#include "heap.h"

#define WFQ_WEIGHT_MIN		1
#define WFQ_WEIGHT_DEFAULT	100
#define WFQ_WEIGHT_MAX		10000
#define WFQ_SHARE_ALL		(1U << 24)

/* One competitor among siblings. */
struct wfq_entity {
	struct wfq_credit disk, solo;
	struct wfq_heap_node ready, awaited;
	__u32 weight;
};

/* One per cgroup and disk. */
struct wfq_node {
	struct wfq_node *parent;
	struct wfq_entity whole;	/* with its descendants, in the parent */
	struct wfq_entity own;		/* its own I/O, among its children */

	struct wfq_heap ready;		/* by disk round */
	struct wfq_heap awaited;	/* by solo round */
	__u64 round;			/* how far the children have been served */
	__u64 active_weight;		/* of the children and `own` */
	__u32 active_children;

	__u32 share;			/* of `own`, as of share_epoch */
	__u64 share_epoch;
};

/* One per disk. */
struct wfq_tree {
	struct wfq_node *root;
	__u64 slack;	/* bytes of a whole round that survive a pause */
	__u64 awaited_slack;	/* the same, for a group that is being slowed */
	__u64 epoch;	/* counts changes to the active weights */
};

void wfq_node_init(struct wfq_node *node, struct wfq_node *parent,
		   __u32 weight);

/* These concern the node's own I/O. It must be active while ready or awaited. */
void wfq_tree_activate(struct wfq_tree *tree, struct wfq_node *node,
		       bool awaited);
void wfq_tree_deactivate(struct wfq_tree *tree, struct wfq_node *node);
void wfq_tree_place(struct wfq_tree *tree, struct wfq_node *node, bool ready,
		    bool awaited);
__u32 wfq_tree_share(struct wfq_tree *tree, struct wfq_node *node);
bool wfq_tree_is_ahead(const struct wfq_node *node);
bool wfq_tree_is_far_behind(const struct wfq_tree *tree,
			    const struct wfq_node *node);

/* Each of these two takes effect at the node's next wfq_tree_place(). */
void wfq_tree_charge(struct wfq_tree *tree, struct wfq_node *node, __u64 disk,
		     __u64 solo);
void wfq_tree_set_weight(struct wfq_tree *tree, struct wfq_node *node,
			 __u32 weight);

/* The node whose request goes next, or NULL if all are held back. */
struct wfq_node *wfq_tree_pick(const struct wfq_tree *tree);

#endif
