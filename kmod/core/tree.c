// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "tree.h"

/* Debt stops at this many times the slack, so that any debt can be repaid. */
#define MAX_DEBT_SLACKS	128

void wfq_node_init(struct wfq_node *node, struct wfq_node *parent, __u32 weight)
{
	*node = (struct wfq_node){ .parent = parent };
	node->whole.weight = weight;
	node->own.weight = WFQ_WEIGHT_DEFAULT;
	if (parent) {
		wfq_credit_reset(&node->whole.disk, parent->round);
		wfq_credit_reset(&node->whole.solo, parent->round);
	}
}

/* Whoever leaves its share unused keeps only the slack. */
static void forfeit_unused(const struct wfq_tree *tree,
			   const struct wfq_node *level,
			   struct wfq_entity *entity, bool awaited)
{
	__u64 floor = level->round - (awaited ? tree->awaited_slack :
					       tree->slack) / level->active_weight;

	if (wfq_before(entity->disk.round, floor))
		wfq_credit_reset(&entity->disk, floor);
	if (wfq_before(entity->solo.round, entity->disk.round))
		entity->solo = entity->disk;
}

void wfq_tree_activate(struct wfq_tree *tree, struct wfq_node *node,
		       bool awaited)
{
	struct wfq_entity *entity = &node->own;

	tree->epoch++;
	for (;; node = node->parent) {
		bool was_active = node->active_weight;

		node->active_weight += entity->weight;
		forfeit_unused(tree, node, entity, awaited);
		if (was_active || !node->parent)
			return;
		node->parent->active_children++;
		entity = &node->whole;
	}
}

void wfq_tree_deactivate(struct wfq_tree *tree, struct wfq_node *node)
{
	__u32 weight = node->own.weight;

	tree->epoch++;
	for (;; node = node->parent) {
		node->active_weight -= weight;
		if (node->active_weight || !node->parent)
			return;
		node->parent->active_children--;
		weight = node->whole.weight;
	}
}

__u32 wfq_tree_share(struct wfq_tree *tree, struct wfq_node *node)
{
	const struct wfq_node *level;
	__u64 share;

	if (node->share_epoch == tree->epoch)
		return node->share;

	share = (__u64)WFQ_SHARE_ALL * node->own.weight / node->active_weight;
	for (level = node; level->parent; level = level->parent)
		share = share * level->whole.weight /
			level->parent->active_weight;
	node->share = wfq_max(share, 1);
	node->share_epoch = tree->epoch;
	return node->share;
}

static inline void enter(const struct wfq_tree *tree, struct wfq_node *level,
			 struct wfq_entity *entity, bool ready, bool awaited)
{
	if (ready || awaited)
		forfeit_unused(tree, level, entity, awaited);
	wfq_heap_set(&level->ready, &entity->ready, ready, entity->disk.round);
	wfq_heap_set(&level->awaited, &entity->awaited, awaited,
		     entity->solo.round);
}

static bool held_for_awaited(const struct wfq_node *level, __u64 round)
{
	return level->awaited.least &&
	       wfq_before(level->awaited.least->key, round);
}

static bool can_go(const struct wfq_node *level)
{
	return level->ready.least &&
	       !held_for_awaited(level, level->ready.least->key);
}

void wfq_tree_place(struct wfq_tree *tree, struct wfq_node *node, bool ready,
		    bool awaited)
{
	enter(tree, node, &node->own, ready, awaited);
	for (; node->parent; node = node->parent)
		enter(tree, node->parent, &node->whole, can_go(node),
		      node->awaited.least);
}

struct wfq_node *wfq_tree_pick(const struct wfq_tree *tree)
{
	struct wfq_node *node = tree->root;

	if (!can_go(node))
		return NULL;
	while (node->ready.least != &node->own.ready)
		node = wfq_owner(node->ready.least, struct wfq_node,
				 whole.ready);
	return node;
}

/* Whether a sibling would be served before @entity. */
static bool is_ahead(const struct wfq_node *level,
		     const struct wfq_entity *entity)
{
	return held_for_awaited(level, entity->disk.round) ||
	       (level->ready.least &&
		wfq_before(level->ready.least->key, entity->disk.round));
}

bool wfq_tree_is_ahead(const struct wfq_node *node)
{
	if (node->active_children && is_ahead(node, &node->own))
		return true;
	for (; node->parent; node = node->parent)
		if (is_ahead(node->parent, &node->whole))
			return true;
	return false;
}

static bool is_far_behind(const struct wfq_tree *tree,
			  const struct wfq_node *level,
			  const struct wfq_entity *entity)
{
	return wfq_before(entity->solo.round, level->round -
			  tree->awaited_slack / 2 / level->active_weight);
}

bool wfq_tree_is_far_behind(const struct wfq_tree *tree,
			    const struct wfq_node *node)
{
	if (node->active_children && is_far_behind(tree, node, &node->own))
		return true;
	for (; node->parent; node = node->parent)
		if (is_far_behind(tree, node->parent, &node->whole))
			return true;
	return false;
}

static __u64 earlier(__u64 round, const struct wfq_heap_node *other)
{
	return other && wfq_before(other->key, round) ? other->key : round;
}

/* While siblings are waiting, @entity's solo time passes at their expense. */
static void advance_round(struct wfq_node *level,
			  const struct wfq_entity *entity)
{
	__u64 round = entity->disk.round;

	if (level->ready.least)
		round = earlier(earlier(entity->solo.round, level->ready.least),
				level->awaited.least);
	if (wfq_before(level->round, round))
		level->round = round;
}

/* Returns the solo price that the level above should see. */
static __u64 charge(const struct wfq_tree *tree, struct wfq_node *level,
		    struct wfq_entity *entity, __u64 disk, __u64 solo)
{
	__u64 slack = tree->slack / level->active_weight;
	__u64 passed_up = solo, ceiling;

	forfeit_unused(tree, level, entity, entity->awaited.from);
	wfq_heap_set(&level->ready, &entity->ready, false, 0);
	if (!is_ahead(level, entity))
		advance_round(level, entity);
	else if (wfq_before(level->round + MAX_DEBT_SLACKS * slack,
			    entity->disk.round))
		return solo;

	/* It is not being slowed, so nobody should later stop to repay it. */
	if (!entity->awaited.from && wfq_before(entity->solo.round, level->round))
		wfq_credit_reset(&entity->solo, level->round);
	/* Solo time beyond its due, got at no cost to others, is forgiven. */
	ceiling = slack + (wfq_before(level->round, entity->disk.round) ?
			   entity->disk.round : level->round);
	if (wfq_before(ceiling, entity->solo.round)) {
		wfq_credit_reset(&entity->solo, ceiling);
		passed_up = disk;
	}
	wfq_credit_spend(&entity->disk, disk, entity->weight);
	wfq_credit_spend(&entity->solo, solo, entity->weight);
	return passed_up;
}

void wfq_tree_charge(struct wfq_tree *tree, struct wfq_node *node, __u64 disk,
		     __u64 solo)
{
	if (node->active_children)
		solo = charge(tree, node, &node->own, disk, solo);
	for (; node->parent; node = node->parent)
		solo = charge(tree, node->parent, &node->whole, disk, solo);
}

/* Keeps the debt the same in bytes, so that flipping weights gains nothing. */
static void rescale_debt(struct wfq_credit *credit, __u64 round, __u32 from,
			 __u32 to)
{
	__s64 debt = wfq_since(credit->round, round);

	wfq_credit_reset(credit, round);
	if (debt > 0)
		wfq_credit_spend(credit, debt * from, to);
}

void wfq_tree_set_weight(struct wfq_tree *tree, struct wfq_node *node,
			 __u32 weight)
{
	struct wfq_entity *entity = &node->whole;
	struct wfq_node *parent = node->parent;

	if (!parent || weight == entity->weight)
		return;
	if (node->active_weight)
		parent->active_weight += (__s64)weight - entity->weight;
	rescale_debt(&entity->disk, parent->round, entity->weight, weight);
	rescale_debt(&entity->solo, parent->round, entity->weight, weight);
	entity->weight = weight;
	tree->epoch++;
}
