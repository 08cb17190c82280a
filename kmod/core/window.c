// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A disk that serves several requests at once has some half done at each end
 * of a window. A shared window is so long that they hardly count. An exclusive
 * one holds other groups up, so it is short, and counts them in part: each is
 * taken to be in service for its unloaded latency, up to its completion. Once
 * closed, such a window waits for those that were in service then.
 */
#include "window.h"

#define WINDOW_MIN_NS		(2 * WFQ_MS)
#define WINDOW_MAX_REQUESTS	1024
#define EXCLUSIVE_OVERLAPS	2
#define EXCLUSIVE_MAX_NS	(32 * WFQ_MS)
#define SHARED_LATENCIES	16
#define CLOSED_LATENCIES	2
#define RATIO_SHIFT		12

void wfq_window_restart(struct wfq_model *model)
{
	unsigned int i;
	__u64 rest;

	wfq_for_each_class(i, rest, model->window.classes)
		model->classes[i].window_units = 0;
	model->window = (struct wfq_window){ .classes = 0 };
}

static bool is_long_enough(const struct wfq_window *w, bool drained)
{
	if (w->busy_ns < WINDOW_MIN_NS || w->requests < 2)
		return w->requests >= WINDOW_MAX_REQUESTS;
	if (!w->shared)
		return w->busy_ns >= wfq_min(EXCLUSIVE_OVERLAPS * w->overlap_ns,
					     EXCLUSIVE_MAX_NS);
	return drained || w->busy_ns >= SHARED_LATENCIES * w->longest_ns ||
	       w->requests >= WINDOW_MAX_REQUESTS;
}

static bool ends_matter(const struct wfq_window *w)
{
	return !w->shared && (16 * w->overlap_ns > w->busy_ns ||
			      8 * w->early_ns > w->busy_ns);
}

static void count(struct wfq_model *model, const struct wfq_ticket *ticket,
		  const struct wfq_completion *seen)
{
	struct wfq_class *c = &model->classes[ticket->class_index];
	__u64 took_ns = wfq_took_ns(ticket, seen->at);
	__u64 unloaded = wfq_latency_ns(model, ticket);
	struct wfq_window *w = &model->window;

	if (!c->window_units) {
		/* The first to complete tends to be the shortest of its class. */
		__u32 units = wfq_max(ticket->units, 1 << WFQ_UNITS_SHIFT);
		__u64 latency = wfq_scale(c->latency_ns, units);
		__u64 cost = wfq_min(wfq_scale(c->cost_ns, units), latency);

		w->classes |= 1ULL << ticket->class_index;
		w->longest_ns = wfq_max(w->longest_ns, latency);
		w->overlap_ns = wfq_max(w->overlap_ns, latency - cost);
	}
	c->window_units += ticket->units;
	w->busy_ns += seen->busy_ns;
	w->shared |= seen->shared;
	w->requests++;
	if (!w->shared) {
		__u64 service_ns = wfq_min(took_ns, unloaded);

		w->service_ns += service_ns;
		w->early_ns += service_ns - wfq_min(service_ns, w->busy_ns);
	}
	if (ticket->resumed) {
		w->switches++;
		unloaded += model->switch_ns;
	}
	w->took_ns += took_ns;
	w->unloaded_ns += unloaded;
	w->queued += took_ns > unloaded + unloaded / 16;
}

/* Returns whether more may have been in service when the window closed. */
static bool count_late(struct wfq_model *model, const struct wfq_ticket *ticket,
		       const struct wfq_completion *seen)
{
	__u64 service_ns = wfq_min(wfq_took_ns(ticket, seen->at),
				   wfq_latency_ns(model, ticket));
	struct wfq_window *w = &model->window;
	__u64 since_ns = seen->at - w->closed_at;

	w->late_ns += wfq_min(service_ns - wfq_min(service_ns, since_ns),
			      w->busy_ns);
	return !seen->drained && since_ns < CLOSED_LATENCIES * w->longest_ns;
}

inline bool wfq_window_add(struct wfq_model *model,
			   const struct wfq_ticket *ticket,
			   const struct wfq_completion *seen)
{
	struct wfq_window *w = &model->window;

	if (w->closed)
		return !count_late(model, ticket, seen);
	count(model, ticket, seen);
	if (!is_long_enough(w, seen->drained))
		return false;
	w->closed = !seen->drained && ends_matter(w);
	w->closed_at = seen->at;
	return !w->closed;
}

__u64 wfq_window_trim(const struct wfq_window *w, __u64 cost_ns)
{
	__u64 within_ns = w->service_ns - w->early_ns + w->late_ns;

	if (!w->closed || !within_ns)
		return cost_ns;
	return cost_ns * wfq_min((w->service_ns << RATIO_SHIFT) / within_ns,
				 WINDOW_MAX_REQUESTS << RATIO_SHIFT) >> RATIO_SHIFT;
}
