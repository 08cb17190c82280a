// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "heap.h"

static void attach(struct wfq_heap_node **from, struct wfq_heap_node *node)
{
	*from = node;
	if (node)
		node->from = from;
}

/* Joins two trees. On a tie @older stays on top. */
static struct wfq_heap_node *meld(struct wfq_heap_node *older,
				  struct wfq_heap_node *newer)
{
	bool swap = wfq_before(newer->key, older->key);
	struct wfq_heap_node *top = swap ? newer : older;
	struct wfq_heap_node *below = swap ? older : newer;

	attach(&below->sibling, top->child);
	attach(&top->child, below);
	top->sibling = NULL;
	return top;
}

static void add_tree(struct wfq_heap *heap, struct wfq_heap_node *tree)
{
	tree->sibling = NULL;
	attach(&heap->least, heap->least ? meld(heap->least, tree) : tree);
}

void wfq_heap_insert(struct wfq_heap *heap, struct wfq_heap_node *node,
		     __u64 key)
{
	node->key = key;
	node->child = NULL;
	add_tree(heap, node);
}

void wfq_heap_remove(struct wfq_heap *heap, struct wfq_heap_node *node)
{
	struct wfq_heap_node *rest = node->child, *pairs = NULL, *tree;

	attach(node->from, node->sibling);
	node->from = NULL;

	/* Pairing the orphans first is what keeps later removals short. */
	while (rest) {
		struct wfq_heap_node *second = rest->sibling;

		tree = rest;
		rest = second ? second->sibling : NULL;
		if (second)
			tree = meld(second, tree);
		tree->sibling = pairs;
		pairs = tree;
	}
	while (pairs) {
		tree = pairs;
		pairs = tree->sibling;
		add_tree(heap, tree);
	}
}
