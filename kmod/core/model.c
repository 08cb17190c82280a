// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "model.h"

/* A fast, parallel disk: such a guess holds nobody back for long. */
#define GUESSED_READ_MBPS	1000
#define GUESSED_LATENCY_NS	(100 * WFQ_US)

void wfq_model_guess(struct wfq_model *model)
{
	unsigned int i;

	for (i = 0; i < WFQ_CLASSES; i++) {
		struct wfq_class *c = &model->classes[i];
		unsigned int kind = i / WFQ_SIZES;
		__u64 cost = 1000ULL << wfq_class_size_shift(i);

		if (c->known)
			continue;
		cost = kind == WFQ_DISCARD ? GUESSED_LATENCY_NS :
					     cost / model->read_mbps;
		if (kind == WFQ_RAND_READ || kind == WFQ_RAND_WRITE)
			cost += model->switch_ns;
		c->cost_ns = wfq_clamp(cost, WFQ_MIN_COST_NS, WFQ_MAX_COST_NS);
		c->latency_ns = wfq_min(c->cost_ns + GUESSED_LATENCY_NS,
					WFQ_MAX_COST_NS);
	}
}

void wfq_model_init(struct wfq_model *model, __u64 now)
{
	unsigned int i;

	__builtin_memset(model, 0, sizeof(*model));
	model->read_mbps = GUESSED_READ_MBPS;
	model->flushed_at = now;
	model->switch_due = now;
	for (i = 0; i < WFQ_CLASSES; i++) {
		model->classes[i].ceiling_ns = WFQ_MAX_COST_NS;
		model->classes[i].sampled_at = now - WFQ_MAX_COST_NS;
		model->classes[i].stalled_at = now - WFQ_MAX_COST_NS;
		model->classes[i].cost_due = now;
		model->classes[i].latency_due = now;
		model->classes[i].trusted_until = now;
	}
	wfq_model_guess(model);
}
