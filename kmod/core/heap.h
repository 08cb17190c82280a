/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * An intrusive leftist heap over keys that wrap. It allocates nothing, finds
 * its least key in O(1), and changes in O(log n) even in the worst case, which
 * matters with interrupts off. All zeroes is an empty heap, and a node outside
 * any.
 */
#ifndef WFQ_CORE_HEAP_H
#define WFQ_CORE_HEAP_H

#include "types.h"

struct wfq_heap_node {
	__u64 key;
	struct wfq_heap_node *left, *right, *parent;
	__u32 rank;	/* the length of its rightmost path; 0 outside a heap */
};

struct wfq_heap {
	struct wfq_heap_node *least;
};

void wfq_heap_insert(struct wfq_heap *heap, struct wfq_heap_node *node, __u64 key);
void wfq_heap_remove(struct wfq_heap *heap, struct wfq_heap_node *node);

/* Puts @node in @heap under @key, or takes it out, whatever its state now. */
static inline void wfq_heap_set(struct wfq_heap *heap, struct wfq_heap_node *node,
				bool in, __u64 key)
{
	if (node->rank) {
		if (in && node->key == key)
			return;
		wfq_heap_remove(heap, node);
	}
	if (in)
		wfq_heap_insert(heap, node, key);
}

#endif
