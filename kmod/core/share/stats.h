/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What io.wfq.stat reports of a group. No decision depends on it. */
#ifndef WFQ_CORE_STATS_H
#define WFQ_CORE_STATS_H

#include "../tuning.h"

/* Why the requests that are waiting in wfq are not sent. */
enum wfq_hold {
	WFQ_HOLD_SHARE,		/* they are ahead of a flow that is owed, or that goes first */
	WFQ_HOLD_TURN,		/* another flow has the disk to itself */
	WFQ_HOLD_DEPTH,		/* the disk has enough work in flight */
	WFQ_HOLD_SETTLE,	/* a measurement waits for cached writes to end */
	WFQ_HOLD_MEASURE,	/* another flow's price is being measured */
	WFQ_HOLDS
};

/* The disk's clock for each reason. A group reads them when its wait ends. */
struct wfq_hold_clocks {
	__u64 ns[WFQ_HOLDS];
	__u64 sent_at;		/* the last request, of anybody */
	enum wfq_hold reason;
};

struct wfq_stats {
	__u64 bytes[WFQ_OPS], requests[WFQ_OPS];
	__u64 price;		/* in bytes at the disk's read rate */
	__u64 held_ns[WFQ_HOLDS], clocks_seen[WFQ_HOLDS];
	__u64 tag_wait_ns, tag_waits, sleeping_since;
	__u64 got_since, got_period_at;
	__s64 got_ns, got_period_ns;
	__u32 queued, sleepers;
};

/* Call it before `queued` changes, and before reading `held_ns`. */
static inline void wfq_stats_update_held(struct wfq_stats *stats,
					 const struct wfq_hold_clocks *clocks, __u64 now)
{
	__u64 overtaken_ns;
	int i;

	if (stats->queued) {
		for (i = 0; i < WFQ_HOLDS; i++)
			stats->held_ns[i] += clocks->ns[i] - stats->clocks_seen[i];
		/* While the disk had room for others, its depth was not the cause. */
		overtaken_ns = wfq_less(clocks->ns[WFQ_HOLD_DEPTH] -
					stats->clocks_seen[WFQ_HOLD_DEPTH], now - clocks->sent_at);
		stats->held_ns[WFQ_HOLD_DEPTH] -= overtaken_ns;
		stats->held_ns[WFQ_HOLD_SHARE] += overtaken_ns;
	}
	for (i = 0; i < WFQ_HOLDS; i++)
		stats->clocks_seen[i] = clocks->ns[i];
}

/* The same for `sleepers` and `tag_wait_ns`. */
static inline void wfq_stats_update_sleep(struct wfq_stats *stats, __u64 now)
{
	if (stats->sleepers)
		stats->tag_wait_ns += now - stats->sleeping_since;
	stats->sleeping_since = now;
}

static inline void wfq_stats_restart_got(struct wfq_stats *stats, __u64 now)
{
	stats->got_ns = 0;
	stats->got_period_ns = 0;
	stats->got_since = now;
	stats->got_period_at = now;
}

static inline void wfq_stats_add_got(struct wfq_stats *stats, __s64 ns, __u64 now)
{
	if (now - stats->got_period_at >= WFQ_GOT_PERIOD_NS) {
		stats->got_ns = stats->got_period_ns;
		stats->got_since = stats->got_period_at;
		stats->got_period_ns = 0;
		stats->got_period_at = now;
	}
	stats->got_ns += ns;
	stats->got_period_ns += ns;
}

/* The fraction of its speed alone at which the group has run lately. */
static inline __u32 wfq_stats_got(const struct wfq_stats *stats, __u64 now)
{
	__u64 elapsed_ns = wfq_clamp(now - stats->got_since, 1, 1ULL << 39);

	return stats->got_ns < 0 ? 0 : wfq_min(stats->got_ns, elapsed_ns) * WFQ_WHOLE / elapsed_ns;
}

#endif
