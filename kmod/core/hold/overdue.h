/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * What bounds every wait. The flow that has waited longest may go out of order
 * once it is overdue. All such requests share one small part of the disk's time,
 * so that no number of tasks or cgroups makes this a way round the weights.
 *
 * A flow whose task is blocked, with nothing outstanding, may be waiting for a
 * page or a lock that a held request has. It lends its share to the same queue.
 */
#ifndef WFQ_CORE_OVERDUE_H
#define WFQ_CORE_OVERDUE_H

#include "../tuning.h"

struct wfq_flow;

struct wfq_overdue {
	__u64 next_at;		/* when the next such request may go */
	struct wfq_flow *lender;
};

/* When a flow that has waited from @since may go. */
static inline __u64 wfq_overdue_at(const struct wfq_overdue *overdue, __u64 since, bool lent)
{
	return wfq_later(since + (lent ? 0 : WFQ_MAX_WAIT_NS), overdue->next_at);
}

static inline void wfq_overdue_spend(struct wfq_overdue *overdue, __u64 price_ns,
				     __u32 lent_share, __u64 now)
{
	__u32 share = wfq_max(lent_share, WFQ_WHOLE / WFQ_OVERDUE_PARTS);

	overdue->next_at = wfq_later(overdue->next_at, now) + price_ns * WFQ_WHOLE / share;
}

#endif
