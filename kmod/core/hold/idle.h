/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A flow's pauses. A task that waits for each request has nothing outstanding
 * while it thinks, and whatever others send then delays its next request. So
 * the disk may idle for it, at its own expense.
 *
 * A pause beyond slice_idle is a rest. Where the disk seeks, lending it out for a
 * brief rest costs a seek each way, and the borrower gets little else done. So a
 * flow whose rests are usually brief is waited for through them.
 */
#ifndef WFQ_CORE_IDLE_H
#define WFQ_CORE_IDLE_H

#include "../tuning.h"

#define WFQ_ALWAYS_RETURNS	256

struct wfq_idle {
	__u64 paused_at;
	__u64 shared_ns;	/* the disk's clock of shared work, then */
	__u32 think_ns;		/* its usual short pause */
	__u32 rest_ns;		/* and its usual rest */
	__u32 excuse_ns;	/* of waiting for a CPU, that it need not pay for */
	__u16 returns;		/* how often its pauses are short */
	bool idling;		/* others are waiting for it */
};

/* The bar is low, since a wait in vain costs one pause and a missed one costs a whole round. */
static inline bool wfq_idle_returns_soon(const struct wfq_idle *idle)
{
	return WFQ_SHORT_PAUSE_PARTS * idle->returns >= WFQ_ALWAYS_RETURNS;
}

/* The longest pause that is waited through. */
static inline __u64 wfq_idle_limit_ns(const struct wfq_idle *idle, __u64 slice_idle_ns, bool seeks)
{
	__u64 brief_ns = WFQ_BRIEF_REST_FACTOR * slice_idle_ns;

	return seeks && idle->rest_ns <= brief_ns ? brief_ns : slice_idle_ns;
}

static inline void wfq_idle_note_rest(struct wfq_idle *idle, __u64 ns)
{
	idle->rest_ns = wfq_blend(idle->rest_ns, wfq_min(ns, WFQ_LINGER_NS), WFQ_BLEND_PARTS);
}

/* A pause has ended, of which the task itself spent @think_ns. */
static inline void wfq_idle_note_pause(struct wfq_idle *idle, __u64 think_ns, bool soon)
{
	idle->returns = wfq_blend(idle->returns, soon ? WFQ_ALWAYS_RETURNS : 0, WFQ_BLEND_PARTS);
	if (soon)
		idle->think_ns = wfq_blend(idle->think_ns, think_ns, WFQ_BLEND_PARTS);
}

static inline void wfq_idle_earn_excuse(struct wfq_idle *idle, __u64 price_ns)
{
	idle->excuse_ns = wfq_min(idle->excuse_ns + price_ns / WFQ_EXCUSE_PARTS,
				  WFQ_MAX_EXCUSE_NS);
}

/* Returns how much of @cpu_wait_ns the flow has to pay for. */
static inline __u64 wfq_idle_excuse(struct wfq_idle *idle, __u64 cpu_wait_ns)
{
	__u64 excused_ns = wfq_min(cpu_wait_ns, idle->excuse_ns);

	idle->excuse_ns -= excused_ns;
	return cpu_wait_ns - excused_ns;
}

#endif
