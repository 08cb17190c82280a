// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "learn.h"

/* Reads of this size and more show the disk's rate. */
#define RATE_SIZE_SHIFT	16

static __u64 class_ns(__u64 ns, __u32 units)
{
	return wfq_clamp((ns << WFQ_UNITS_SHIFT) / units, WFQ_MIN_COST_NS, WFQ_MAX_COST_NS);
}

static bool is_whole(const struct wfq_model *model, const struct wfq_sample *sample,
		     const struct wfq_observation *seen)
{
	const struct wfq_class *c = &model->figures.classes[seen->shape.class_index];

	if (sample->ns < wfq_min(WFQ_SAMPLE_LATENCIES * c->latency_ns, WFQ_SETTLE_NS))
		return false;
	if (seen->settled && wfq_is_write(seen->shape) && sample->ns < WFQ_WRITE_SAMPLE_NS)
		return false;
	if (sample->requests >= WFQ_SAMPLE_REQUESTS)
		return sample->ns >= WFQ_SAMPLE_NS;
	return sample->requests >= WFQ_SLOW_SAMPLE_REQUESTS &&
	       sample->ns >= (model->seeks ? WFQ_SEEKING_SAMPLE_NS : WFQ_SLOW_SAMPLE_NS);
}

/* Other reads can only show that the disk is faster than a long stream did. */
static void learn_rate(struct wfq_model *model, struct wfq_shape shape, __u64 ns,
		       bool saturating)
{
	unsigned int shift = wfq_class_size_shift(shape.class_index);
	__u64 mbps = wfq_clamp((1000ULL << shift) / ns, 1, WFQ_MAX_READ_MBPS);

	if (!wfq_is_read(shape) || shift < RATE_SIZE_SHIFT)
		return;
	if (!model->rate_known || mbps > model->figures.read_mbps ||
	    (saturating && wfq_is_stream(shape)))
		model->figures.read_mbps = mbps;
	model->rate_known = true;
}

/*
 * Only a deep flow shows a class's cost, and a stall can spoil its last sample.
 * Shallow readers would then be kept from overlapping for ever. So a cost fades,
 * down to the time of the transfer, with each check that cannot confirm it.
 */
static void doubt_cost(struct wfq_model *model, struct wfq_shape shape)
{
	struct wfq_class *c = &model->figures.classes[shape.class_index];
	__u64 transfer_ns = (1000ULL << wfq_class_size_shift(shape.class_index)) /
			    model->figures.read_mbps;

	if (wfq_is_read(shape) && c->cost_ns > transfer_ns)
		c->cost_ns = wfq_max(c->cost_ns / WFQ_DOUBT_FACTOR,
				     wfq_max(transfer_ns, WFQ_MIN_COST_NS));
}

/* @depth is what the disk had in flight on average, which is less if the flow has just shrunk. */
static void set_price(struct wfq_model *model, struct wfq_price *price,
		      const struct wfq_observation *seen, __u64 ns, __u32 depth)
{
	struct wfq_class *c = &model->figures.classes[seen->shape.class_index];
	bool saturating = wfq_is_saturating(c, ns, wfq_min(depth, seen->depth));

	price->ns = ns;
	price->depth = seen->depth;
	c->known = true;
	c->sampled |= price->sampled;
	if (saturating || ns < c->cost_ns)
		c->cost_ns = ns;
	else if (seen->is_check && price->sampled)
		doubt_cost(model, seen->shape);
	if (!c->latency_known || c->latency_ns < c->cost_ns)
		c->latency_ns = c->cost_ns;
	if (price->sampled)
		learn_rate(model, seen->shape, ns, saturating);
}

static __u64 expected_ns(struct wfq_model *model, const struct wfq_observation *seen)
{
	struct wfq_shape whole = { 1 << WFQ_UNITS_SHIFT, seen->shape.class_index };

	return wfq_price_ns(model, whole, seen->depth);
}

static __u64 distance(__u64 a, __u64 b)
{
	return wfq_max(a, b) - wfq_min(a, b);
}

static bool agrees(const struct wfq_price *price, __u64 was_ns, __u64 ns)
{
	return price->sampled && distance(ns, was_ns) <= was_ns / WFQ_AGREEMENT_PARTS;
}

static enum wfq_lesson judge(struct wfq_model *model, struct wfq_price *price,
			     const struct wfq_observation *seen, __u64 ns, __u32 depth)
{
	__u64 was_ns = expected_ns(model, seen), miss_ns = distance(ns, was_ns);
	bool write = wfq_is_write(seen->shape);

	if (agrees(price, was_ns, ns)) {
		if (!seen->settled)
			return WFQ_LESSON_EARLY;
		wfq_price_put_off_check(price, seen->turn_ns);
		ns = wfq_blend(was_ns, ns, WFQ_BLEND_PARTS);
	} else if (seen->settled || (write ? ns > was_ns || !price->proven : ns < was_ns)) {
		bool noise = price->sampled && 2 * miss_ns < wfq_min(ns, was_ns);

		/* Taking noise from one side only would drag the price that way. */
		if (noise && !seen->settled)
			return WFQ_LESSON_EARLY;
		if (noise)
			ns = wfq_blend(was_ns, ns, 2);
		else if (price->sampled && !write)
			ns = wfq_min(ns, WFQ_MAX_RISE * was_ns);
		price->check_after_ns = wfq_clamp(WFQ_CHECK_GROWTH * seen->turn_ns,
						  WFQ_FIRST_CHECK_NS, WFQ_CHEAP_CHECK_NS);
	} else {
		return WFQ_LESSON_NONE;
	}
	price->sampled = true;
	set_price(model, price, seen, ns, depth);
	if (!seen->settled)
		return WFQ_LESSON_EARLY;
	price->unchecked_ns = 0;
	return WFQ_LESSON_SETTLED;
}

/* One erase can fill a short sample, and only a long turn lowers a write's price again. */
static bool may_be_a_stall(struct wfq_model *model, const struct wfq_sample *sample,
			   const struct wfq_observation *seen, __u64 ns)
{
	const struct wfq_price *prices = model->prices[seen->shape.class_index];
	__u64 dearest_ns = 0;
	int i;

	if (!wfq_is_write(seen->shape) || sample->ns >= WFQ_WRITE_SAMPLE_NS)
		return false;
	for (i = 0; i < WFQ_DEPTHS; i++)
		if (prices[i].sampled)
			dearest_ns = wfq_max(dearest_ns, prices[i].ns);
	return dearest_ns && 2 * ns > 3 * dearest_ns;
}

/* One stall would outweigh hundreds of fast reads, and make the disk look slow. */
static __u64 interval_ns(const struct wfq_model *model, const struct wfq_observation *seen)
{
	const struct wfq_class *c = &model->figures.classes[seen->shape.class_index];
	bool fast = wfq_is_read(seen->shape) && seen->in_flight == 1 && c->latency_known &&
		    c->latency_ns <= WFQ_FAST_REQUEST_NS;

	return wfq_min(seen->ns, fast ? WFQ_CPU_STALL_NS : WFQ_MAX_COST_NS);
}

enum wfq_lesson wfq_learn_price(struct wfq_model *model, struct wfq_early_sample *early,
				const struct wfq_observation *seen)
{
	struct wfq_price *price = wfq_price_of(model, seen->shape, seen->depth);
	struct wfq_sample *sample = seen->settled ? &price->sample : &early->sample;
	__u32 depth;
	__u64 ns;

	if (model->figures.pinned)
		return WFQ_LESSON_NONE;
	if (!seen->settled && wfq_is_write(seen->shape))
		sample = &price->early_writes;
	else if (!seen->settled && early->of != price)
		*early = (struct wfq_early_sample){ .of = price };
	sample->ns += interval_ns(model, seen);
	sample->units += seen->shape.units;
	sample->requests++;
	sample->in_flight += wfq_min(seen->in_flight, WFQ_MAX_DEPTH);
	depth = (__u64)sample->in_flight * WFQ_DEPTH_ONE / sample->requests;
	ns = class_ns(sample->ns, sample->units);
	if (may_be_a_stall(model, sample, seen, ns))
		return WFQ_LESSON_NONE;
	if (is_whole(model, sample, seen) ||
	    (sample->requests == WFQ_QUICK_SAMPLE_REQUESTS && sample->ns >= WFQ_SAMPLE_NS &&
	     agrees(price, expected_ns(model, seen), ns))) {
		bool is_long = sample->ns >= WFQ_WRITE_SAMPLE_NS;
		enum wfq_lesson lesson = judge(model, price, seen, ns, depth);

		price->proven |= seen->settled || is_long;
		*sample = (struct wfq_sample){ 0 };
		return lesson;
	}
	/* A part of a sample is better than a guess, but not than a whole one at another depth. */
	if (!model->figures.classes[seen->shape.class_index].sampled &&
	    (seen->settled || wfq_is_write(seen->shape)))
		set_price(model, price, seen, ns, depth);
	return WFQ_LESSON_NONE;
}

void wfq_learn_latency(struct wfq_model *model, const struct wfq_observation *seen,
		       bool resumed)
{
	struct wfq_figures *figures = &model->figures;
	struct wfq_class *c = &figures->classes[seen->shape.class_index];
	__u64 ns = class_ns(seen->ns, seen->shape.units);

	if (figures->pinned)
		return;
	if (resumed && model->seeks) {
		ns = wfq_min(wfq_less(seen->ns, wfq_price_ns(model, seen->shape, seen->depth)),
			     WFQ_MAX_SWITCH_NS);
		if (c->known)
			figures->switch_ns = figures->switch_ns ?
				wfq_blend(figures->switch_ns, ns, WFQ_BLEND_PARTS) : ns;
	} else if (seen->settled || wfq_is_write(seen->shape) || ns < c->latency_ns) {
		/* One request is a poor sample, so an outlier counts as twice the average. */
		if (c->latency_known)
			ns = wfq_blend(c->latency_ns, wfq_min(ns, 2 * c->latency_ns),
				       WFQ_BLEND_PARTS);
		else if (wfq_is_write(seen->shape) && !c->sampled)
			c->cost_ns = wfq_max(c->cost_ns, ns / WFQ_GUESSED_WRITE_DEPTH);
		c->latency_ns = wfq_clamp(ns, c->cost_ns, WFQ_MAX_COST_NS);
		c->latency_known = true;
	}
}

void wfq_learn_seek(struct wfq_model *model, struct wfq_shape shape, __u32 pages, __u64 ns)
{
	ns = wfq_min(wfq_less(ns, (__u64)pages * (4096 * 1000 / WFQ_PLATTER_MBPS)),
		     WFQ_MAX_SWITCH_NS);
	if (wfq_is_read(shape)) {
		/* No seek is this quick, so one such read is enough to end the guess. */
		if (!model->seek_samples && ns < WFQ_CACHED_WRITE_NS)
			model->seek_ns = ns;
		model->seek_samples = wfq_min(model->seek_samples + 1, 2 * WFQ_BLEND_PARTS - 1);
		model->seek_ns = wfq_blend(model->seek_ns, ns, model->seek_samples + 1);
	} else if (wfq_is_write(shape) && pages <= WFQ_SMALL_WRITE_PAGES &&
		   !wfq_hides_writes(model)) {
		model->quick_writes = ns < WFQ_CACHED_WRITE_NS ? model->quick_writes + 1 : 0;
	}
}

void wfq_learn_flush(struct wfq_model *model, __u64 ns)
{
	struct wfq_figures *figures = &model->figures;

	ns = wfq_min(ns, WFQ_MAX_COST_NS);
	if (figures->pinned)
		return;
	figures->flush_ns = !figures->flush_ns ? ns :
		wfq_blend(figures->flush_ns, wfq_min(ns, 2 * figures->flush_ns), WFQ_BLEND_PARTS);
}

bool wfq_price_is_stale(const struct wfq_model *model, const struct wfq_price *price,
			struct wfq_shape shape)
{
	const struct wfq_class *c = &model->figures.classes[shape.class_index];

	if (model->figures.pinned || (wfq_has_backlog(model) && wfq_is_write(shape)))
		return false;
	if (price->check_after_ns)
		return price->unchecked_ns >= price->check_after_ns;
	return price->unchecked_ns >= (wfq_price_is_founded(c, price) ? WFQ_FIRST_CHECK_NS :
				       WFQ_SAMPLE_REQUESTS / 2 * c->cost_ns);
}
