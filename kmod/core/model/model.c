// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "model.h"

/* The released meaning of a model that is written in part. */
#define DEFAULT_READ_MBPS	1000
#define PINNED_LATENCY_NS	(100 * WFQ_US)

static void guess(struct wfq_figures *figures, __u64 mbps, __u64 latency_ns)
{
	unsigned int i;

	for (i = 0; i < WFQ_CLASSES; i++) {
		struct wfq_class *c = &figures->classes[i];
		unsigned int kind = i / WFQ_SIZES;
		__u64 cost_ns = (1000ULL << wfq_class_size_shift(i)) / mbps;

		if (c->known)
			continue;
		if (kind == WFQ_DISCARD)
			cost_ns = latency_ns;
		else if (kind == WFQ_RAND_READ || kind == WFQ_RAND_WRITE)
			cost_ns += figures->switch_ns;
		c->cost_ns = wfq_clamp(cost_ns, WFQ_MIN_COST_NS, WFQ_MAX_COST_NS);
		c->latency_ns = wfq_min(c->cost_ns + latency_ns, WFQ_MAX_COST_NS);
	}
}

void wfq_figures_init(struct wfq_figures *figures)
{
	__builtin_memset(figures, 0, sizeof(*figures));
	figures->read_mbps = DEFAULT_READ_MBPS;
	guess(figures, WFQ_GUESSED_MBPS, WFQ_GUESSED_LATENCY_NS);
}

void wfq_figures_pin(struct wfq_figures *figures)
{
	figures->pinned = true;
	guess(figures, figures->read_mbps, PINNED_LATENCY_NS);
}

void wfq_model_reset(struct wfq_model *model, const struct wfq_figures *figures)
{
	model->figures = *figures;
	model->rate_known = false;
	__builtin_memset(model->prices, 0, sizeof(model->prices));
}

struct wfq_shape wfq_shape_of(const struct wfq_io *io, bool sequential)
{
	__u32 bytes = wfq_max(io->bytes, 4096), whole = 1 << WFQ_UNITS_SHIFT, units;
	unsigned int step = 32 - __builtin_clz(bytes - 1) - 12, index;
	enum wfq_kind kind = WFQ_DISCARD;

	if (io->op == WFQ_OP_READ)
		kind = sequential ? WFQ_SEQ_READ : WFQ_RAND_READ;
	else if (io->op == WFQ_OP_WRITE)
		kind = sequential ? WFQ_SEQ_WRITE : WFQ_RAND_WRITE;
	if (kind == WFQ_DISCARD)
		step = wfq_less(step, 1) / 2;
	else if (kind == WFQ_SEQ_WRITE && step > WFQ_SHORT_WRITE_STEP)
		step = WFQ_LONG_WRITE_STEP;
	index = kind * WFQ_SIZES + wfq_min(step, WFQ_SIZES - 1);
	units = wfq_min(bytes >> (wfq_class_size_shift(index) - WFQ_UNITS_SHIFT), 0xffff);
	/* Outside a stream, some of the time does not depend on the size. */
	if (!sequential && units < whole)
		units = (units + whole) / 2;
	return (struct wfq_shape){ units, index };
}

/* What a write asks of any hard disk. An array of them may be seen to be faster. */
static __u64 platter_ns(const struct wfq_model *model, struct wfq_shape shape)
{
	__u64 bytes = wfq_scale(1ULL << wfq_class_size_shift(shape.class_index), shape.units);
	__u64 mbps = wfq_max(model->rate_known ? model->figures.read_mbps : 0, WFQ_PLATTER_MBPS);

	return 1 + bytes * 1000 / mbps +
	       (wfq_is_stream(shape) ? 0 : model->seek_ns / WFQ_SORTING_GAIN);
}

__u64 wfq_price_ns(struct wfq_model *model, struct wfq_shape shape, __u32 depth)
{
	const struct wfq_class *c = &model->figures.classes[shape.class_index];
	const struct wfq_price *price = wfq_price_of(model, shape, depth);
	__u64 ns = price->ns;

	if (wfq_has_backlog(model) && wfq_is_write(shape))
		return platter_ns(model, shape);
	if (!ns)
		ns = wfq_max(c->cost_ns, c->latency_ns * WFQ_DEPTH_ONE / depth);
	else if (depth != price->depth && price->depth < WFQ_DEEP_DEPTH * WFQ_DEPTH_ONE &&
		 !wfq_is_saturating(c, ns, price->depth))
		/* However shallow a flow is, a request adds no more than its latency. */
		ns = wfq_clamp(ns * price->depth / depth, c->cost_ns, wfq_max(ns, c->latency_ns));
	return wfq_clamp(wfq_scale(ns, shape.units), 1, WFQ_MAX_COST_NS);
}
