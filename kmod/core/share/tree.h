/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The hierarchy: who goes next among siblings, level by level.
 *
 * Of the siblings that are ready, the one that has drawn on the fewest rounds
 * of credit goes, unless an awaited sibling has drawn on fewer still. A node is
 * ready if a leaf below it could go, and awaited if one below it is.
 *
 * A sibling that is awaited itself may lead by a little. On a fast disk a hold
 * takes longer than a request, so two that waited for each other at every step
 * would both fall behind, and stay owed for ever.
 */
#ifndef WFQ_CORE_TREE_H
#define WFQ_CORE_TREE_H

#include "../heap.h"
#include "credit.h"

#define WFQ_WEIGHT_MIN		1
#define WFQ_WEIGHT_DEFAULT	100
#define WFQ_WEIGHT_MAX		10000

/* One competitor among siblings: a leaf, or the top of a node. */
struct wfq_entity {
	struct wfq_node *parent;
	struct wfq_credit credit;
	struct wfq_heap_node ready, awaited;
	__u32 weight;
	bool is_node;
};

struct wfq_node {
	struct wfq_entity entity;
	struct wfq_heap ready, awaited;		/* its children, by round */
	__u64 round;				/* how far they have been served */
	__u64 active_weight;			/* theirs */
};

struct wfq_leaf {
	struct wfq_entity entity;
	__u32 share, share_epoch;
};

struct wfq_tree {
	struct wfq_node *root;
	__u32 epoch;		/* counts changes to the active weights */
	bool allows_leads;	/* not in turns, whose order a lead would upset */
};

void wfq_node_init(struct wfq_node *node, struct wfq_node *parent, __u32 weight);
void wfq_leaf_init(struct wfq_leaf *leaf, struct wfq_node *parent, __u32 weight);

/* A leaf must be active for any of the calls after these two. */
void wfq_tree_activate(struct wfq_tree *tree, struct wfq_leaf *leaf, bool owed);
void wfq_tree_deactivate(struct wfq_tree *tree, struct wfq_leaf *leaf);

__u32 wfq_tree_share(const struct wfq_tree *tree, struct wfq_leaf *leaf);

/* Unless it is awaited, it keeps no more than @slack_ns of what it has left unused. */
void wfq_tree_place(const struct wfq_tree *tree, struct wfq_leaf *leaf, bool ready, bool awaited,
		    __u64 slack_ns);

/* A negative @ns is a refund. It takes effect at the next wfq_tree_place(). */
void wfq_tree_charge(struct wfq_leaf *leaf, __s64 ns);

void wfq_tree_set_weight(struct wfq_tree *tree, struct wfq_node *node, __u32 weight);

/* The leaf that goes next, or NULL if all are held back. */
struct wfq_leaf *wfq_tree_pick(const struct wfq_tree *tree);

/* Whether @leaf, which is awaited, has had more than another that is. */
bool wfq_tree_is_ahead(const struct wfq_leaf *leaf);

#endif
