/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Limits on work in flight. A request that the disk has accepted cannot be
 * overtaken, but a short queue can cost throughput. So the queue is kept short
 * only for the sake of a flow that pauses and finds itself delayed. Writes are
 * always limited, since one task can send seconds of them, and anybody may
 * arrive behind those.
 *
 * In turns, a flow that rests leaves the disk to another, and would come back
 * behind all that the other has sent. Once that has long kept it from its due,
 * holders are curbed: beyond what keeps the disk busy, they send only what they
 * are owed themselves.
 */
#ifndef WFQ_CORE_DEPTH_H
#define WFQ_CORE_DEPTH_H

#include "../tuning.h"

struct wfq_depth {
	__u32 fill;		/* of everything in flight */
	__u64 short_until;	/* flows that overlap keep the queue short before this time */
	__u64 curbs_until;	/* and holders do before this one */
};

/* A flow that had nothing outstanding waited @took_ns for its first completion. */
static inline void wfq_depth_note_wait(struct wfq_depth *depth, __u64 took_ns,
				       __u64 alone_ns, __u64 now)
{
	if (took_ns > WFQ_DELAYED_FACTOR * alone_ns)
		depth->short_until = now + WFQ_SHORT_QUEUE_NS;
}

/* Whether one more request of @fill would make a short queue too long. */
static inline bool wfq_depth_would_exceed(const struct wfq_depth *depth, __u32 fill, bool owed)
{
	return depth->fill + fill > (owed ? WFQ_FILL_AMPLE : WFQ_FILL_SHORT);
}

/* Whether a flow with @in_flight requests, each of @fill, has to wait. */
static inline bool wfq_depth_is_full(const struct wfq_depth *depth, __u32 in_flight,
				     __u32 fill, bool owed, __u64 now)
{
	return wfq_before(now, depth->short_until) && wfq_depth_would_exceed(depth, fill, owed) &&
	       (in_flight || fill >= WFQ_FILL_SMALL);
}

/* A visitor has come back, @lag_ns behind its due. */
static inline void wfq_depth_note_visit(struct wfq_depth *depth, __s64 lag_ns, __u64 now)
{
	if (lag_ns > (__s64)WFQ_CURBING_LAG_NS)
		depth->curbs_until = now + WFQ_SHORT_QUEUE_NS;
}

/* How much work a writer may have in flight, where that is more than fills the disk. */
static inline __u32 wfq_write_allowance_ns(bool sync, bool seeks, bool stream)
{
	if (seeks && !stream)
		return sync ? WFQ_SEEKING_SYNC_WRITES_NS : WFQ_SEEKING_WRITES_NS;
	return sync || seeks ? WFQ_SYNC_WRITES_NS : 0;
}

/* How many writes, each of @fill and @price_ns, a flow with an allowance of @ns may have there. */
static inline __u32 wfq_write_limit(__u32 fill, __u32 price_ns, __u32 ns)
{
	return wfq_max(WFQ_FILL_AMPLE / wfq_max(fill, 1), ns / wfq_max(price_ns, 1));
}

#endif
