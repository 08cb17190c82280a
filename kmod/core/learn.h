/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Fits the model to completions.
 *
 * A request that finds the disk empty gives its class's latency. Costs come
 * from windows of completions, whose costs cannot add up to more than the time
 * that the disk was busy, and add up to just that if requests queued in it. A
 * window of one group and one class measures that class; any other is
 * apportioned among the classes that have no such measure.
 */
#ifndef WFQ_CORE_LEARN_H
#define WFQ_CORE_LEARN_H

#include "window.h"

/* Returns whether this completion ended a window. */
bool wfq_learn(struct wfq_model *model, const struct wfq_ticket *ticket,
	       const struct wfq_completion *seen);
void wfq_learn_flush(struct wfq_model *model, __u64 took_ns, __u64 now);

/* Whether a group of @depth should have the disk to itself, to measure @ticket. */
static inline bool wfq_learn_is_due(const struct wfq_model *model,
				    const struct wfq_ticket *ticket,
				    __u32 depth, __u64 now)
{
	const struct wfq_class *c = &model->classes[ticket->class_index];

	return !model->pinned && (!wfq_before(now, c->latency_due) ||
				  (depth > 1 && !wfq_before(now, c->cost_due)));
}

/*
 * A disk may or may not have forgotten a stream, and a wrong guess swamps a
 * short latency. Such a class is timed by the request after the one that resumes.
 */
static inline bool wfq_learn_looks_twice(const struct wfq_model *model,
					 const struct wfq_ticket *ticket)
{
	return model->classes[ticket->class_index].latency_ns +
	       model->switch_ns < WFQ_MS;
}

/* It was given that chance, whatever came of it. */
void wfq_learn_postpone(struct wfq_model *model,
			const struct wfq_ticket *ticket, __u64 now);

#endif
