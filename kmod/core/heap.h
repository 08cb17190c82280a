/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * An intrusive pairing heap over keys that wrap. It allocates nothing, finds
 * its least key in O(1) and changes in amortised O(log n). All zeroes is an
 * empty heap, and a node outside any.
 */
#ifndef WFQ_CORE_HEAP_H
#define WFQ_CORE_HEAP_H

#include "types.h"

struct wfq_heap_node {
	__u64 key;
	struct wfq_heap_node *child, *sibling;
	struct wfq_heap_node **from;	/* what points to it; NULL outside */
};

struct wfq_heap {
	struct wfq_heap_node *least;
};

void wfq_heap_insert(struct wfq_heap *heap, struct wfq_heap_node *node,
		     __u64 key);
void wfq_heap_remove(struct wfq_heap *heap, struct wfq_heap_node *node);

/* Put @node in @heap under @key, or take it out, whatever its state now. */
static inline void wfq_heap_set(struct wfq_heap *heap,
				struct wfq_heap_node *node, bool in, __u64 key)
{
	if (node->from) {
		if (in && node->key == key)
			return;
		wfq_heap_remove(heap, node);
	}
	if (in)
		wfq_heap_insert(heap, node, key);
}

#endif
