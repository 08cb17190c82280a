/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* One cgroup on one disk, and its flows. */
#ifndef WFQ_CORE_FLOW_H
#define WFQ_CORE_FLOW_H

#include "admit/lease.h"
#include "admit/tags.h"
#include "hold/idle.h"
#include "list.h"
#include "model/model.h"
#include "share/due.h"
#include "share/stats.h"
#include "share/tree.h"

enum wfq_lane {
	WFQ_LANE_REALTIME,
	WFQ_LANE_SYNC,
	WFQ_LANE_WRITEBACK,
	WFQ_LANE_IDLE,
	WFQ_LANES
};

/* A place on one of the scheduler's lists, which are all in order of `since`. */
struct wfq_wait {
	struct wfq_link link;
	__u64 since;
};

struct wfq_flow {
	struct wfq_leaf leaf;
	struct wfq_due due;
	struct wfq_idle idle;
	struct wfq_lease lease;

	__u32 queued, in_flight, sleepers;
	__u32 fill_in_flight;
	__u32 reads_in_flight;
	__u32 lost;			/* sent, and no longer counted as in flight */
	__u32 ahead;			/* of its first sleeper: requests still queued */
	struct wfq_wait waiting;	/* it has a request or a sleeper */
	struct wfq_wait expected;	/* it is pausing, or a sleeper is waking */
	struct wfq_wait silent;		/* it has nothing outstanding, or awaits the disk */
	__u64 resumed_at;
	__u64 stream_end[WFQ_OP_DISCARD];

	/* Its next request is taken to be like its last. */
	struct wfq_shape shape;
	__u32 price_ns;
	__u16 fill, depth;

	__u8 lane;
	__u8 generation;	/* requests of an earlier one are lost */
	bool active, busy, waking;
	bool wrote;		/* last, or flushed */
	bool unanswered;	/* nothing has completed since it resumed */
	bool visiting;		/* back from a pause that nobody waited through */
	bool picked;		/* while it had only sleepers; its next request goes at once */
	bool starved;		/* a task was asleep for a tag at its last completion */
	bool overdue;		/* that was out of order, and has yet to be paid for */
	bool heavy;		/* it has used a whole turn, or written back */
};

struct wfq_group {
	struct wfq_node whole;		/* with its descendants */
	struct wfq_node own;		/* its own flows, among its children */
	struct wfq_flow flows[WFQ_LANES];
	struct wfq_flush_credit flush_credit;
	struct wfq_stats stats;
};

static inline struct wfq_group *wfq_group_of_flow(const struct wfq_flow *flow)
{
	return container_of(flow->leaf.entity.parent, struct wfq_group, own);
}

static inline bool wfq_flow_has_outstanding(const struct wfq_flow *flow)
{
	return flow->queued || flow->in_flight || flow->sleepers || flow->waking;
}

static inline bool wfq_flow_is_present(const struct wfq_flow *flow)
{
	return flow->busy || flow->idle.idling;
}

static inline struct wfq_wait *wfq_first_wait(const struct wfq_link *list)
{
	struct wfq_link *link = wfq_list_first(list);

	return link ? container_of(link, struct wfq_wait, link) : NULL;
}

static inline void wfq_wait_from(struct wfq_link *list, struct wfq_wait *wait, __u64 now)
{
	wfq_list_leave(&wait->link);
	wait->since = now;
	wfq_list_append(list, &wait->link);
}

#endif
