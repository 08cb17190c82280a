/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Prices are learnt only from a flow that has the disk to itself, at its own
 * depth. Even then, a write cache can mislead in two ways: reads are slow while
 * it empties, and writes are fast until it is full. So until the disk has
 * settled, a sample may only lower a read's price or raise a write's, unless
 * that rests on nothing better.
 */
#ifndef WFQ_CORE_LEARN_H
#define WFQ_CORE_LEARN_H

#include "model.h"

/* One completion of such a flow. */
struct wfq_observation {
	struct wfq_shape shape;
	__u32 depth;	/* by which the flow is priced, which lags behind a change */
	__u32 in_flight;
	__u64 ns;	/* since its last completion, or since it had nothing outstanding */
	__u64 turn_ns;	/* since others were stopped */
	bool settled;
	bool is_check;	/* others were stopped for this sample */
};

/* The sample of reads in the making on a disk that has not settled. It lasts one turn. */
struct wfq_early_sample {
	const struct wfq_price *of;
	struct wfq_sample sample;
};

enum wfq_lesson {
	WFQ_LESSON_NONE,	/* the sample is not whole, or proves nothing */
	WFQ_LESSON_EARLY,	/* the price fits a disk that has not settled */
	WFQ_LESSON_SETTLED,
};

enum wfq_lesson wfq_learn_price(struct wfq_model *model, struct wfq_early_sample *early,
				const struct wfq_observation *seen);

/* @seen found the disk empty. If @resumed, its stream was not the last to be served. */
void wfq_learn_latency(struct wfq_model *model, const struct wfq_observation *seen,
		       bool resumed);

/* Puts off the next check of @price, for longer each time. This one took @took_ns. */
static inline void wfq_price_put_off_check(struct wfq_price *price, __u64 took_ns)
{
	__u64 most_ns = wfq_clamp(WFQ_CHECK_COST_PARTS * took_ns, WFQ_CHEAP_CHECK_NS,
				  WFQ_DEAR_CHECK_NS);

	price->unchecked_ns = 0;
	price->check_after_ns = wfq_clamp(WFQ_CHECK_GROWTH * price->check_after_ns,
					  WFQ_SAMPLE_NS, most_ns);
}

/* A request that had to move the head found the disk empty, and took @ns. */
void wfq_learn_seek(struct wfq_model *model, struct wfq_shape shape, __u32 pages, __u64 ns);

void wfq_learn_flush(struct wfq_model *model, __u64 ns);

/* Whether so much has been charged at @price that it should be measured. */
bool wfq_price_is_stale(const struct wfq_model *model, const struct wfq_price *price,
			struct wfq_shape shape);

#endif
