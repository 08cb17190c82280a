/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The order inside one group: ionice classes, and reads before writeback. */
#ifndef WFQ_CORE_LANES_H
#define WFQ_CORE_LANES_H

#include "credit.h"

enum wfq_lane {
	WFQ_LANE_REALTIME,
	WFQ_LANE_SYNC,
	WFQ_LANE_WRITEBACK,
	WFQ_LANE_IDLE,
	WFQ_LANES
};

struct wfq_lanes {
	struct wfq_credit credit[WFQ_LANES];
	__u32 queued[WFQ_LANES];
	__u64 round;
};

/* Weights rather than ranks, so that no lane starves. */
static inline __u32 wfq_lane_weight(enum wfq_lane lane)
{
	static const __u16 weights[WFQ_LANES] = { 4096, 128, 32, 1 };

	return weights[lane];
}

static inline void wfq_lanes_add(struct wfq_lanes *lanes, enum wfq_lane lane)
{
	if (!lanes->queued[lane]++ &&
	    wfq_before(lanes->credit[lane].round, lanes->round))
		wfq_credit_reset(&lanes->credit[lane], lanes->round);
}

/* Some lane must have a request. */
static inline enum wfq_lane wfq_lanes_pick(const struct wfq_lanes *lanes)
{
	unsigned int lane, best = WFQ_LANES;

	for (lane = 0; lane < WFQ_LANES; lane++)
		if (lanes->queued[lane] &&
		    (best == WFQ_LANES ||
		     wfq_before(lanes->credit[lane].round,
				lanes->credit[best].round)))
			best = lane;
	return (enum wfq_lane)best;
}

static inline void wfq_lanes_take(struct wfq_lanes *lanes, enum wfq_lane lane,
				  __u64 cost_ns)
{
	lanes->queued[lane]--;
	lanes->round = lanes->credit[lane].round;
	wfq_credit_spend(&lanes->credit[lane], cost_ns, wfq_lane_weight(lane));
}

#endif
