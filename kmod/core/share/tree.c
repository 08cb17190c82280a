// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "tree.h"
#include "../tuning.h"

static void init_entity(struct wfq_entity *entity, struct wfq_node *parent, __u32 weight)
{
	entity->parent = parent;
	entity->weight = weight;
	wfq_credit_reset(&entity->credit, parent ? parent->round : 0);
}

void wfq_node_init(struct wfq_node *node, struct wfq_node *parent, __u32 weight)
{
	init_entity(&node->entity, parent, weight);
	node->entity.is_node = true;
	node->round = node->entity.credit.round;
}

void wfq_leaf_init(struct wfq_leaf *leaf, struct wfq_node *parent, __u32 weight)
{
	init_entity(&leaf->entity, parent, weight);
}

/* Whoever leaves its share unused keeps only the slack. */
static void forfeit_unused(struct wfq_entity *entity, __u64 slack_ns)
{
	const struct wfq_node *level = entity->parent;
	__u64 floor;

	if (!wfq_before(entity->credit.round, level->round))
		return;
	floor = level->round - slack_ns / level->active_weight;
	if (wfq_before(entity->credit.round, floor))
		wfq_credit_reset(&entity->credit, floor);
}

void wfq_tree_activate(struct wfq_tree *tree, struct wfq_leaf *leaf, bool owed)
{
	struct wfq_entity *entity = &leaf->entity;
	struct wfq_node *level;

	leaf->share_epoch = tree->epoch++;
	for (; (level = entity->parent); entity = &level->entity) {
		level->active_weight += entity->weight;
		forfeit_unused(entity, owed ? WFQ_OWED_SLACK_NS : WFQ_SLACK_NS);
		if (level->active_weight != entity->weight)
			return;
	}
}

void wfq_tree_deactivate(struct wfq_tree *tree, struct wfq_leaf *leaf)
{
	struct wfq_entity *entity = &leaf->entity;
	struct wfq_node *level;

	tree->epoch++;
	wfq_tree_place(tree, leaf, false, false, WFQ_SLACK_NS);
	for (; (level = entity->parent); entity = &level->entity) {
		level->active_weight -= entity->weight;
		if (level->active_weight)
			return;
	}
}

__u32 wfq_tree_share(const struct wfq_tree *tree, struct wfq_leaf *leaf)
{
	const struct wfq_entity *entity;
	__u64 share = WFQ_WHOLE;

	if (leaf->share_epoch == tree->epoch)
		return leaf->share;
	for (entity = &leaf->entity; entity->parent; entity = &entity->parent->entity)
		share = share * entity->weight / entity->parent->active_weight;
	leaf->share = wfq_max(share, 1);
	leaf->share_epoch = tree->epoch;
	return leaf->share;
}

static bool can_go(const struct wfq_tree *tree, const struct wfq_node *level)
{
	const struct wfq_heap_node *ready = level->ready.least;
	const struct wfq_heap_node *awaited = level->awaited.least;

	if (!ready || !awaited || !wfq_before(awaited->key, ready->key))
		return ready;
	return tree->allows_leads && container_of(ready, struct wfq_entity, ready)->awaited.rank &&
	       ready->key - awaited->key <= WFQ_LEAD_NS / level->active_weight;
}

static void place_upwards(const struct wfq_tree *tree, struct wfq_entity *entity, bool ready,
			  bool awaited, __u64 slack_ns)
{
	struct wfq_node *level;

	for (; (level = entity->parent); entity = &level->entity) {
		if (ready || awaited)
			forfeit_unused(entity, awaited ? WFQ_OWED_SLACK_NS : slack_ns);
		wfq_heap_set(&level->ready, &entity->ready, ready, entity->credit.round);
		wfq_heap_set(&level->awaited, &entity->awaited, awaited, entity->credit.round);
		ready = can_go(tree, level);
		awaited = level->awaited.least;
	}
}

void wfq_tree_place(const struct wfq_tree *tree, struct wfq_leaf *leaf, bool ready, bool awaited,
		    __u64 slack_ns)
{
	place_upwards(tree, &leaf->entity, ready, awaited, slack_ns);
}

struct wfq_leaf *wfq_tree_pick(const struct wfq_tree *tree)
{
	const struct wfq_node *level = tree->root;
	struct wfq_entity *entity;

	if (!can_go(tree, level))
		return NULL;
	for (;;) {
		entity = container_of(level->ready.least, struct wfq_entity, ready);
		if (!entity->is_node)
			return container_of(entity, struct wfq_leaf, entity);
		level = container_of(entity, struct wfq_node, entity);
	}
}

bool wfq_tree_is_ahead(const struct wfq_leaf *leaf)
{
	const struct wfq_entity *entity = &leaf->entity;
	const struct wfq_node *level;

	for (; (level = entity->parent); entity = &level->entity)
		if (level->awaited.least && wfq_before(level->awaited.least->key, entity->awaited.key))
			return true;
	return false;
}

/* The level has been served as far as its most neglected child that wants service. */
static void advance_round(struct wfq_node *level, __u64 round)
{
	if (level->ready.least)
		round = wfq_earlier(round, level->ready.least->key);
	if (level->awaited.least)
		round = wfq_earlier(round, level->awaited.least->key);
	level->round = wfq_later(level->round, round);
}

static bool is_deep_in_debt(const struct wfq_entity *entity)
{
	const struct wfq_node *level = entity->parent;
	__s64 rounds = wfq_since(entity->credit.round, level->round);

	return rounds > 0 && (__u64)rounds > WFQ_MAX_DEBT_NS / level->active_weight;
}

void wfq_tree_charge(struct wfq_leaf *leaf, __s64 ns)
{
	struct wfq_entity *entity = &leaf->entity;
	struct wfq_node *level;

	for (; (level = entity->parent); entity = &level->entity) {
		if (level->active_weight == entity->weight) {
			/* With no active sibling there is nobody to owe. */
			level->round = wfq_later(level->round, entity->credit.round);
		} else if (ns < 0) {
			wfq_credit_refund(&entity->credit, -ns, entity->weight);
		} else {
			advance_round(level, entity->credit.round);
			if (!is_deep_in_debt(entity))
				wfq_credit_spend(&entity->credit, ns, entity->weight);
		}
	}
}

void wfq_tree_set_weight(struct wfq_tree *tree, struct wfq_node *node, __u32 weight)
{
	struct wfq_entity *entity = &node->entity;
	struct wfq_node *level = entity->parent;
	__s64 debt;

	if (!level || weight == entity->weight)
		return;
	/* The debt stays the same in time, so that flipping weights gains nothing. */
	debt = wfq_since(entity->credit.round, level->round);
	wfq_credit_reset(&entity->credit, level->round);
	if (debt > 0)
		wfq_credit_spend(&entity->credit, debt * entity->weight, weight);
	if (node->active_weight)
		level->active_weight += (__s64)weight - entity->weight;
	entity->weight = weight;
	tree->epoch++;
	place_upwards(tree, entity, entity->ready.rank, entity->awaited.rank, WFQ_SLACK_NS);
}
