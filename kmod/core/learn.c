// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "learn.h"

/* A window is long enough that the requests across its ends hardly count. */
#define WINDOW_MIN_NS		(2 * WFQ_MS)
#define WINDOW_MAX_REQUESTS	1024
#define EXCLUSIVE_OVERLAPS	4
#define EXCLUSIVE_MAX_NS	(32 * WFQ_MS)
#define SHARED_LATENCIES	16

/* More samples of a latency than this would only cost CPU. */
#define SAMPLE_GAP_NS		(100 * WFQ_US)
#define REFRESH_MIN_NS		(200 * WFQ_MS)
#define REFRESH_MAX_NS		(4000 * WFQ_MS)
#define REFRESH_LATENCIES	128
#define TRUSTED_REFRESHES	3

/* Any disk may stall now and then, so a class reacts only so often and so far. */
#define STALL_MIN_NS		WFQ_MS
#define STALL_GAP_NS		(2000 * WFQ_MS)
#define STALL_MAX_FACTOR	4

/* The smallest reads that show the disk's rate, not its cost per request. */
#define RATE_MIN_SHIFT		16
#define FRACTION_SHIFT		12

#define for_each_class(i, rest, bitmap)					\
	for (rest = (bitmap); rest && ((i = __builtin_ctzll(rest)), true); \
	     rest &= rest - 1)

static __u64 refresh_ns(const struct wfq_class *c)
{
	return wfq_clamp(REFRESH_LATENCIES * c->latency_ns, REFRESH_MIN_NS,
			 REFRESH_MAX_NS);
}

static bool is_trusted(const struct wfq_class *c, __u64 now)
{
	return wfq_before(now, c->trusted_until);
}

/*
 * While others catch up after its probe, a class goes in bursts with gaps
 * between them, which looks like a slow disk and would bring another probe.
 */
static bool was_just_probed(const struct wfq_class *c, __u64 now)
{
	return wfq_before(now, c->cost_due - refresh_ns(c) * 3 / 4);
}

static void distrust(struct wfq_class *c, __u64 now)
{
	c->ceiling_ns = WFQ_MAX_COST_NS;
	c->trusted_until = now;
	c->cost_due = now;
	c->latency_due = now;
}

static __u64 plausible(__u64 ns)
{
	return wfq_clamp(ns, WFQ_MIN_COST_NS, WFQ_MAX_COST_NS);
}

static __u64 blend(__u64 old, __u64 sample, unsigned int eighths)
{
	return (old * (8 - eighths) + sample * eighths) / 8;
}

void wfq_learn_postpone(struct wfq_model *model,
			const struct wfq_ticket *ticket, __u64 now)
{
	struct wfq_class *c = &model->classes[ticket->class_index];

	c->cost_due = now + refresh_ns(c);
	c->latency_due = c->cost_due;
	c->unsettled = false;
}

static void measure_latency(struct wfq_class *c, __u64 took_ns, __u32 units,
			    __u64 now)
{
	__u64 sample = plausible((took_ns << WFQ_UNITS_SHIFT) / units);
	/* A short request's error grows as it is scaled to its class's size. */
	bool weak = now - c->sampled_at < REFRESH_MIN_NS / 4 ||
		    units < 1 << (WFQ_UNITS_SHIFT - 1);

	if (sample > 2 * c->latency_ns)
		c->ceiling_ns = WFQ_MAX_COST_NS;
	if (c->known)
		c->latency_ns = blend(c->latency_ns,
				      wfq_min(sample, 4 * c->latency_ns),
				      weak ? 1 : 6);
	else
		c->latency_ns = sample;
	if (!is_trusted(c, now) && (!c->known || c->cost_ns > c->latency_ns))
		c->cost_ns = c->latency_ns;
	c->known = true;
	c->sampled_at = now;
}

static void measure_resumed(struct wfq_model *model, __u64 now)
{
	const struct wfq_ticket *ticket = &model->resumed;
	__u64 took_ns = model->resumed_ns;

	measure_latency(&model->classes[ticket->class_index],
			took_ns - wfq_min(model->switch_ns, took_ns - took_ns / 128),
			ticket->units, now);
}

static __u64 ticket_size(const struct wfq_ticket *ticket)
{
	return (__u64)ticket->units << wfq_class_size_shift(ticket->class_index);
}

/* Compares the request that resumed a stream with one that went on with it. */
static void measure_switch(struct wfq_model *model,
			   const struct wfq_ticket *plain, __u64 plain_ns,
			   __u64 now)
{
	__u64 scale = (ticket_size(&model->resumed) << WFQ_UNITS_SHIFT) /
		      ticket_size(plain);
	__u64 scaled_ns = wfq_scale(plain_ns, scale), took_ns = model->resumed_ns;
	/* Latency grows no faster than size, so two sizes give only bounds. */
	__u64 least = took_ns - wfq_min(wfq_max(plain_ns, scaled_ns), took_ns);
	__u64 most = took_ns - wfq_min(wfq_min(plain_ns, scaled_ns), took_ns);
	__u64 extra = wfq_min(wfq_clamp(model->switch_ns, least, most),
			      WFQ_MAX_SWITCH_NS);

	if (model->switch_known) {
		model->switch_ns = blend(model->switch_ns,
			wfq_min(extra, 4 * model->switch_ns + WFQ_MS), 2);
	} else {
		model->switch_ns = extra;
		model->switch_known = true;
		model->classes[model->resumed.class_index].known = false;
		measure_resumed(model, now);
	}
	model->resumed_ns = 0;
	model->switch_due = now + REFRESH_MAX_NS;
}

static void learn_unloaded(struct wfq_model *model,
			   const struct wfq_ticket *ticket, __u64 took_ns,
			   __u64 now)
{
	struct wfq_class *c = &model->classes[ticket->class_index];

	if (ticket->resumed) {
		model->resumed = *ticket;
		model->resumed_ns = took_ns;
		if (!c->known || !wfq_learn_looks_twice(model, ticket) ||
		    now - c->sampled_at > TRUSTED_REFRESHES * refresh_ns(c))
			measure_resumed(model, now);
		return;
	}
	if (model->resumed_ns && now - model->resumed.sent_at < REFRESH_MIN_NS &&
	    model->resumed.class_index / WFQ_SIZES ==
	    ticket->class_index / WFQ_SIZES)
		measure_switch(model, ticket, took_ns, now);
	measure_latency(c, took_ns, ticket->units, now);
	if (model->switch_known || !wfq_is_stream(ticket))
		c->latency_due = now + refresh_ns(c);
}

static void measure_cost(struct wfq_model *model, unsigned int index,
			 __u64 sample, __u64 now)
{
	struct wfq_class *c = &model->classes[index];
	unsigned int shift = wfq_class_size_shift(index), kind = index / WFQ_SIZES;

	c->cost_ns = plausible(is_trusted(c, now) ?
		blend(c->cost_ns, wfq_min(sample, 4 * c->cost_ns), 4) : sample);
	c->cost_due = now + refresh_ns(c);
	c->trusted_until = now + TRUSTED_REFRESHES * refresh_ns(c);

	/* Random reads stand in until a stream has been seen. */
	if (shift < RATE_MIN_SHIFT ||
	    kind > (model->stream_rate_known ? WFQ_SEQ_READ : WFQ_RAND_READ))
		return;
	model->stream_rate_known = kind == WFQ_SEQ_READ;
	model->read_mbps = wfq_clamp((1000ULL << shift) / c->cost_ns, 1,
				     WFQ_MAX_READ_MBPS);
}

/*
 * One step of normalised least squares, in which a class's uncertainty is in
 * proportion to its cost, and a trusted class has a 32nd of that.
 */
static void apportion(struct wfq_model *model, __s64 error_ns, __u64 priced_ns,
		      __u64 now)
{
	__u64 rest, spread = 1;
	unsigned int i;

	for_each_class(i, rest, model->window.classes) {
		const struct wfq_class *c = &model->classes[i];
		__u64 part = wfq_scale(c->cost_ns, c->window_units);

		spread += (part << FRACTION_SHIFT) / priced_ns * c->window_units /
			  (is_trusted(c, now) ? 32 : 1);
	}
	for_each_class(i, rest, model->window.classes) {
		struct wfq_class *c = &model->classes[i];
		__u64 part = wfq_scale(c->cost_ns, c->window_units);
		__s64 fraction = (part << FRACTION_SHIFT) / priced_ns;
		__s64 least = wfq_max(c->cost_ns / 2, c->latency_ns / WFQ_FILL_ALL);
		__s64 cost = c->cost_ns;

		if (is_trusted(c, now))
			continue;
		cost += error_ns * (fraction << WFQ_UNITS_SHIFT) /
			(__s64)spread / 2;
		if (cost < least)
			cost = least;
		c->cost_ns = plausible(wfq_min(cost, wfq_min(c->latency_ns,
							      c->ceiling_ns)));
	}
}

/* The class that is all but an eighth of the window, or WFQ_CLASSES. */
static unsigned int dominant_class(const struct wfq_model *model)
{
	unsigned int i, largest = 0;
	__u64 rest, total = 0, most = 0;

	for_each_class(i, rest, model->window.classes) {
		const struct wfq_class *c = &model->classes[i];
		__u64 part = wfq_scale(c->latency_ns, c->window_units);

		total += part;
		if (part > most) {
			most = part;
			largest = i;
		}
	}
	return 8 * most >= 7 * total ? largest : WFQ_CLASSES;
}

static __u64 window_price(const struct wfq_model *model)
{
	__u64 rest, priced = 1;
	unsigned int i;

	for_each_class(i, rest, model->window.classes)
		priced += wfq_scale(model->classes[i].cost_ns,
				    model->classes[i].window_units);
	return priced;
}

/* One group had the disk, so this is the time that it takes alone. */
static void fit_class(struct wfq_model *model, unsigned int index,
		      __s64 error_ns, __u64 now)
{
	const struct wfq_window *w = &model->window;
	struct wfq_class *c = &model->classes[index];
	__s64 sample = c->cost_ns +
		       error_ns * (1 << WFQ_UNITS_SHIFT) / c->window_units;

	if (sample < (__s64)WFQ_MIN_COST_NS)
		return;
	c->ceiling_ns = sample;
	if (8 * w->took_ns > 9 * w->unloaded_ns) {
		measure_cost(model, index, sample, now);
		return;
	}
	/* Nothing queued. If that was for wfq's own limit, try a higher one. */
	if (4 * sample < 3 * (__s64)c->cost_ns) {
		c->cost_due = now;
		c->unsettled = true;
	}
	c->cost_ns = wfq_min(c->cost_ns, sample);
}

static void fit_window(struct wfq_model *model, bool drained, __u64 now)
{
	const struct wfq_window *w = &model->window;
	__u64 priced = window_price(model), rest;
	__s64 error = wfq_since(wfq_min(w->busy_ns, WFQ_MAX_COST_NS), priced);
	__s64 switching = w->switches * model->switch_ns;
	__s64 noise = drained && w->began_drained ? 0 : w->longest_ns / 2;
	bool saturated = 4 * w->queued >= 3 * w->requests;
	unsigned int i = w->shared ? WFQ_CLASSES : dominant_class(model);

	if (w->switches && !model->switch_known)
		switching = WFQ_MAX_COST_NS;
	if (i < WFQ_CLASSES && 32 * switching <= (__s64)w->busy_ns) {
		fit_class(model, i, error, now);
		return;
	}

	/* A switch takes anything from none to all of its latency from others. */
	if (error < -noise)
		error += noise;
	else if (error > noise + switching && saturated)
		error -= noise + switching;
	else
		return;
	apportion(model, error, priced, now);
	/* So wide a miss means that the disk has changed. */
	if (error > (__s64)priced / 2 || -error > (__s64)priced / 4)
		for_each_class(i, rest, w->classes)
			if (is_trusted(&model->classes[i], now) &&
			    (error < 0 || !was_just_probed(&model->classes[i], now)))
				distrust(&model->classes[i], now);
}

void wfq_learn_restart_window(struct wfq_model *model)
{
	unsigned int i;
	__u64 rest;

	for_each_class(i, rest, model->window.classes)
		model->classes[i].window_units = 0;
	model->window = (struct wfq_window){ .classes = 0 };
}

static bool window_is_over(const struct wfq_window *w, bool drained)
{
	if (w->busy_ns < WINDOW_MIN_NS || w->requests < 2)
		return w->requests >= WINDOW_MAX_REQUESTS;
	if (!w->shared)
		return w->busy_ns >= wfq_min(EXCLUSIVE_OVERLAPS * w->overlap_ns,
					     EXCLUSIVE_MAX_NS);
	return drained || w->busy_ns >= SHARED_LATENCIES * w->longest_ns ||
	       w->requests >= WINDOW_MAX_REQUESTS;
}

/*
 * If the disk completed nothing for twice this write's time alone, its class
 * has probably slowed down. Others pay for that until the price rises, so raise
 * it now, and let a probe check it at once. A late read is more often the CPU's
 * doing.
 */
static void consider_stall(struct wfq_model *model,
			   const struct wfq_ticket *ticket,
			   const struct wfq_completion *seen)
{
	struct wfq_class *c = &model->classes[ticket->class_index];
	__u64 alone_ns = wfq_latency_ns(model, ticket) + model->switch_ns + 1;
	__u64 factor = wfq_min(seen->busy_ns / alone_ns, STALL_MAX_FACTOR);

	if (factor < 2 || !c->known || seen->at - c->stalled_at < STALL_GAP_NS)
		return;
	distrust(c, seen->at);
	c->unsettled = true;
	c->stalled_at = seen->at;
	c->cost_ns = plausible(factor * c->cost_ns);
	c->latency_ns = plausible(factor * c->latency_ns);
}

bool wfq_learn(struct wfq_model *model, const struct wfq_ticket *ticket,
	       const struct wfq_completion *seen)
{
	struct wfq_class *c = &model->classes[ticket->class_index];
	__u64 took_ns = wfq_min(seen->at - ticket->sent_at, WFQ_MAX_COST_NS);
	struct wfq_window *w = &model->window;
	__u64 unloaded;

	if (model->pinned || wfq_before(ticket->sent_at, model->flushed_at))
		return false;
	if (seen->busy_ns > STALL_MIN_NS && wfq_is_write(ticket))
		consider_stall(model, ticket, seen);
	if (ticket->unloaded && seen->at - c->sampled_at >= SAMPLE_GAP_NS)
		learn_unloaded(model, ticket, took_ns, seen->at);
	unloaded = wfq_latency_ns(model, ticket);
	if (!ticket->unloaded && 2 * took_ns < unloaded)
		c->latency_due = seen->at;

	if (!c->window_units) {
		__u64 cost = wfq_min(wfq_cost_ns(model, ticket), unloaded);

		w->classes |= 1ULL << ticket->class_index;
		w->longest_ns = wfq_max(w->longest_ns, unloaded);
		w->overlap_ns = wfq_max(w->overlap_ns, unloaded - cost);
	}
	c->window_units += ticket->units;
	w->busy_ns += seen->busy_ns;
	w->shared |= seen->shared;
	w->requests++;
	if (ticket->resumed) {
		w->switches++;
		unloaded += model->switch_ns;
	}
	w->took_ns += took_ns;
	w->unloaded_ns += unloaded;
	w->queued += took_ns > unloaded + unloaded / 16;

	if (!window_is_over(w, seen->drained))
		return false;
	fit_window(model, seen->drained, seen->at);
	wfq_learn_restart_window(model);
	w->began_drained = seen->drained;
	return true;
}

void wfq_learn_flush(struct wfq_model *model, __u64 took_ns, __u64 now)
{
	/* Flushes that wait together are one flush to the disk. */
	took_ns = wfq_min(took_ns, now - model->flushed_at);
	model->flushed_at = now;
	if (model->pinned)
		return;
	if (took_ns)
		model->flush_ns = blend(model->flush_ns,
					wfq_min(took_ns, WFQ_MAX_COST_NS), 2);
	wfq_learn_restart_window(model);
}
