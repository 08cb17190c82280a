// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "heap.h"

static __u32 rank_of(const struct wfq_heap_node *node)
{
	return node ? node->rank : 0;
}

/* Puts the shorter side on the right. Returns whether the rank has changed. */
static bool lean_left(struct wfq_heap_node *node)
{
	struct wfq_heap_node *left = node->left;
	__u32 was = node->rank;

	if (rank_of(left) < rank_of(node->right)) {
		node->left = node->right;
		node->right = left;
	}
	node->rank = rank_of(node->right) + 1;
	return node->rank != was;
}

/* Joins two trees at @slot of @parent. On a tie, @older stays on top. */
static void meld(struct wfq_heap_node **slot, struct wfq_heap_node *parent,
		 struct wfq_heap_node *older, struct wfq_heap_node *newer)
{
	struct wfq_heap_node *above = parent, *top;

	while (older && newer) {
		if (wfq_before(newer->key, older->key)) {
			top = newer;
			newer = top->right;
		} else {
			top = older;
			older = top->right;
		}
		*slot = top;
		top->parent = above;
		above = top;
		slot = &top->right;
	}
	*slot = older ? older : newer;
	if (*slot)
		(*slot)->parent = above;
	for (; above != parent; above = above->parent)
		lean_left(above);
	while (above && lean_left(above))
		above = above->parent;
}

void wfq_heap_insert(struct wfq_heap *heap, struct wfq_heap_node *node, __u64 key)
{
	*node = (struct wfq_heap_node){ .key = key, .rank = 1 };
	if (heap->least)
		meld(&heap->least, NULL, heap->least, node);
	else
		heap->least = node;
}

void wfq_heap_remove(struct wfq_heap *heap, struct wfq_heap_node *node)
{
	struct wfq_heap_node *parent = node->parent;

	node->rank = 0;
	if (!parent && !node->left)
		heap->least = NULL;
	else if (!parent)
		meld(&heap->least, NULL, node->left, node->right);
	else
		meld(parent->left == node ? &parent->left : &parent->right, parent,
		     node->left, node->right);
}
