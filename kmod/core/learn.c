// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "learn.h"

/* More samples of a latency than this would only cost CPU. */
#define SAMPLE_GAP_NS		(100 * WFQ_US)
/* A class with a sample this fresh gets them without a probe. */
#define SAMPLE_FRESH_NS		WFQ_MS
#define REFRESH_MIN_NS		(200 * WFQ_MS)
#define REFRESH_STEADY_NS	(800 * WFQ_MS)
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

static __u64 refresh_ns(const struct wfq_class *c)
{
	return wfq_clamp(REFRESH_LATENCIES * c->latency_ns,
			 c->steady ? REFRESH_STEADY_NS : REFRESH_MIN_NS,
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
	c->steady = false;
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

/*
 * Writeback strays into many classes too seldom to measure their costs. Such
 * writes overlap at least as well as the long ones around them.
 */
static __u64 first_cost(const struct wfq_model *model,
			const struct wfq_ticket *ticket, __u64 now)
{
	const struct wfq_ticket long_write = { .class_index = WFQ_LONG_WRITE };
	__u64 latency_ns = model->classes[ticket->class_index].latency_ns;

	if (!wfq_is_write(ticket) || !model->classes[WFQ_LONG_WRITE].known ||
	    !is_trusted(&model->classes[WFQ_LONG_WRITE], now))
		return latency_ns;
	return plausible(latency_ns * wfq_fill(model, &long_write) / WFQ_FILL_ALL);
}

static void measure_latency(struct wfq_model *model,
			    const struct wfq_ticket *ticket, __u64 took_ns,
			    __u64 now)
{
	struct wfq_class *c = &model->classes[ticket->class_index];
	__u32 units = ticket->units;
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
	if (!is_trusted(c, now))
		c->cost_ns = c->known ? wfq_min(c->cost_ns, c->latency_ns) :
					first_cost(model, ticket, now);
	c->known = true;
	c->sampled_at = now;
}

static void measure_resumed(struct wfq_model *model, __u64 now)
{
	const struct wfq_ticket *ticket = &model->resumed;
	__u64 took_ns = model->resumed_ns;

	measure_latency(model, ticket, took_ns -
			wfq_min(model->switch_ns, took_ns - took_ns / 128), now);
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
	measure_latency(model, ticket, took_ns, now);
	if (model->switch_known || !wfq_is_stream(ticket))
		c->latency_due = now + refresh_ns(c);
}

static void measure_cost(struct wfq_model *model, unsigned int index,
			 __u64 sample, __u64 now)
{
	struct wfq_class *c = &model->classes[index];
	unsigned int shift = wfq_class_size_shift(index), kind = index / WFQ_SIZES;

	c->steady = is_trusted(c, now) &&
		    wfq_max(sample, c->cost_ns) - wfq_min(sample, c->cost_ns) <
		    c->cost_ns / 32;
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

	wfq_for_each_class(i, rest, model->window.classes) {
		const struct wfq_class *c = &model->classes[i];
		__u64 part = wfq_scale(c->cost_ns, c->window_units);

		spread += (part << FRACTION_SHIFT) / priced_ns * c->window_units /
			  (is_trusted(c, now) ? 32 : 1);
	}
	wfq_for_each_class(i, rest, model->window.classes) {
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

	wfq_for_each_class(i, rest, model->window.classes) {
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

	wfq_for_each_class(i, rest, model->window.classes)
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
	sample = plausible(wfq_window_trim(w, sample));
	c->ceiling_ns = sample;
	if (8 * w->took_ns > 9 * w->unloaded_ns &&
	    2 * (__u64)sample > c->cost_ns) {
		measure_cost(model, index, sample, now);
		return;
	}
	/*
	 * Nothing queued, or the disk overlaps far more than the window allowed
	 * for. If wfq's own limits may be the cause, try again with higher ones.
	 */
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
	__s64 noise = drained && w->began_drained && !w->closed ?
		      0 : w->longest_ns / 2;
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
		wfq_for_each_class(i, rest, w->classes)
			if (is_trusted(&model->classes[i], now) &&
			    (error < 0 || !was_just_probed(&model->classes[i], now)))
				distrust(&model->classes[i], now);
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
	__u64 took_ns = wfq_took_ns(ticket, seen->at);

	if (model->pinned || wfq_before(ticket->sent_at, model->flushed_at))
		return false;
	if (seen->busy_ns > STALL_MIN_NS && wfq_is_write(ticket))
		consider_stall(model, ticket, seen);
	if (ticket->unloaded && seen->at - c->sampled_at >= SAMPLE_GAP_NS)
		learn_unloaded(model, ticket, took_ns, seen->at);
	if (!ticket->unloaded && 2 * took_ns < wfq_latency_ns(model, ticket) &&
	    seen->at - c->sampled_at >= SAMPLE_FRESH_NS)
		c->latency_due = seen->at;

	if (!wfq_window_add(model, ticket, seen))
		return false;
	fit_window(model, seen->drained, seen->at);
	wfq_window_restart(model);
	model->window.began_drained = seen->drained;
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
	wfq_window_restart(model);
}
