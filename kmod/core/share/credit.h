/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Credits, as in deficit round robin: each round gives an account its
 * weight in nanoseconds of the disk's time. Instead of being visited every
 * round, an account records the last round whose credit it has drawn. Serving
 * the account with the lowest round gives the same order at one division a
 * request.
 */
#ifndef WFQ_CORE_CREDIT_H
#define WFQ_CORE_CREDIT_H

#include "../types.h"

struct wfq_credit {
	__u64 round;	/* the last round drawn on; wraps */
	__u64 left;	/* drawn and not yet spent */
};

/* Start at @round with nothing saved. */
static inline void wfq_credit_reset(struct wfq_credit *credit, __u64 round)
{
	credit->round = round;
	credit->left = 0;
}

/* How many more rounds it takes to afford @price. */
static inline __u64 wfq_credit_rounds_for(const struct wfq_credit *credit,
					  __u64 price, __u64 weight)
{
	return price <= credit->left ? 0 :
		(price - credit->left - 1) / weight + 1;
}

/* Pay @price, drawing on as many rounds as that takes. */
static inline void wfq_credit_spend(struct wfq_credit *credit, __u64 price,
				    __u64 weight)
{
	__u64 rounds = wfq_credit_rounds_for(credit, price, weight);

	credit->round += rounds;
	credit->left += rounds * weight - price;
}

/* Take back @price, and the rounds that it drew on, since those decide the order. */
static inline void wfq_credit_refund(struct wfq_credit *credit, __u64 price,
				     __u64 weight)
{
	__u64 rounds = (credit->left + price) / weight;

	credit->round -= rounds;
	credit->left += price - rounds * weight;
}

#endif
