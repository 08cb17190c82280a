/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Whether flows overlap or take turns. Overlap pays as long as the prices of
 * the work that gets done, and the pauses that turns would idle through, add up
 * to about the time that passes. When they fall short, the flows are hurting each
 * other or a price is too low, and turns cure both. Overlap is then tried again,
 * less often each time that it fails.
 */
#ifndef WFQ_CORE_OVERLAP_H
#define WFQ_CORE_OVERLAP_H

#include "../tuning.h"

struct wfq_overlap {
	bool failed;		/* so flows take turns */
	__s64 gain_ns;		/* against taking turns, lately */
	__u64 dearest_ns;	/* of the requests lately */
	__u64 failed_at, retry_at;
	__u32 patience;		/* the last wait for a trial, in times the noise */
};

static inline __u64 wfq_overlap_noise_ns(const struct wfq_overlap *overlap)
{
	return wfq_max(WFQ_NOISE_NS, WFQ_NOISE_REQUESTS * overlap->dearest_ns);
}

/* Flows have overlapped for @ns more, up to @now. */
static inline void wfq_overlap_spend(struct wfq_overlap *overlap, __u64 ns, bool rotational,
				     __u64 now)
{
	ns = wfq_min(ns, WFQ_MAX_WAIT_NS);
	if (rotational && overlap->dearest_ns >= WFQ_SEEK_NS)
		overlap->gain_ns -= ns + ns / WFQ_SEEKING_GAIN_PARTS;
	else
		overlap->gain_ns -= ns - ns / WFQ_TOLERATED_LOSS_PARTS;
	if (overlap->gain_ns >= -(__s64)wfq_overlap_noise_ns(overlap))
		return;
	overlap->failed = true;
	overlap->failed_at = now;
	overlap->patience = wfq_clamp(overlap->patience * WFQ_RETRY_GROWTH,
				      WFQ_FIRST_RETRY, WFQ_LAST_RETRY);
	overlap->retry_at = now + overlap->patience * wfq_overlap_noise_ns(overlap);
}

/* Meanwhile, work of @price_ns got done. */
static inline void wfq_overlap_earn(struct wfq_overlap *overlap, __u64 price_ns)
{
	overlap->gain_ns += price_ns;
	if (overlap->gain_ns >= (__s64)WFQ_MAX_GAIN_NS) {
		overlap->gain_ns = WFQ_MAX_GAIN_NS;
		overlap->patience = 0;
	}
}

static inline void wfq_overlap_note_price(struct wfq_overlap *overlap, __u64 price_ns)
{
	/* The memory of a dear request fades over about a second of other work. */
	__u64 faded_ns = overlap->dearest_ns * wfq_min(price_ns, 1 << 30) >> 30;

	overlap->dearest_ns = wfq_max(overlap->dearest_ns - faded_ns,
				      wfq_min(price_ns, WFQ_SETTLE_NS));
}

/* A flow that may have been the cause has gone. */
static inline void wfq_overlap_hasten(struct wfq_overlap *overlap)
{
	overlap->retry_at = wfq_earlier(overlap->retry_at, overlap->failed_at +
		wfq_overlap_noise_ns(overlap) * WFQ_FIRST_RETRY * WFQ_RETRY_GROWTH);
}

/* What made overlap fail no longer holds, so it is tried again at once. */
static inline void wfq_overlap_forgive(struct wfq_overlap *overlap, __u64 now)
{
	overlap->retry_at = now;
	overlap->patience = 0;
}

static inline bool wfq_overlap_is_due(const struct wfq_overlap *overlap, __u64 now)
{
	return overlap->failed && !wfq_before(now, overlap->retry_at);
}

/* Call it between turns. */
static inline void wfq_overlap_retry(struct wfq_overlap *overlap, __u64 now)
{
	if (wfq_overlap_is_due(overlap, now)) {
		overlap->failed = false;
		overlap->gain_ns = 0;
	}
}

#endif
