/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A hard disk's cache takes in seconds of small scattered writes at once, and
 * writes them out only when it needs room. Other writers then wait for those
 * seeks in their own turns. Their time says nothing about their prices, so they
 * pay what their writes ask of any hard disk, and the cause pays for the rest.
 */
#ifndef WFQ_CORE_BACKLOG_H
#define WFQ_CORE_BACKLOG_H

#include "../tuning.h"

struct wfq_flow;

struct wfq_backlog {
	struct wfq_flow *owner;	/* of the smallest writes in it, or NULL if there is none */
	__u32 pages;		/* of each of those */
	__u64 most_ns;		/* that writing it out can take */
	__u64 paid_ns;		/* of that */
};

/* The cache has taken a write at once, which costs @price_ns and at worst @most_ns. */
static inline void wfq_backlog_add(struct wfq_backlog *backlog, struct wfq_flow *flow,
				   __u32 pages, __u64 price_ns, __u64 most_ns)
{
	if (!backlog->owner)
		*backlog = (struct wfq_backlog){ flow, pages, 0, 0 };
	if (pages <= backlog->pages) {
		backlog->owner = flow;
		backlog->pages = pages;
	}
	backlog->most_ns = wfq_min(backlog->most_ns + most_ns, WFQ_MAX_BACKLOG_NS);
	backlog->paid_ns = wfq_min(backlog->paid_ns + price_ns, backlog->most_ns);
}

/* A write that paid @price_ns took @took_ns. Returns what nobody has paid for. */
static inline __u64 wfq_backlog_draw(struct wfq_backlog *backlog, __u64 price_ns, __u64 took_ns)
{
	__u64 paid_ns = backlog->paid_ns + price_ns;

	backlog->most_ns = wfq_min(wfq_less(backlog->most_ns + price_ns, took_ns),
				   WFQ_MAX_BACKLOG_NS);
	backlog->paid_ns = wfq_min(wfq_less(paid_ns, took_ns), backlog->most_ns);
	if (!backlog->most_ns)
		backlog->owner = NULL;
	return wfq_less(took_ns, paid_ns);
}

#endif
