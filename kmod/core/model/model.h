/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * What requests take on one disk. They fall into classes by kind and size, and
 * each class has a price for each range of depths. So the model assumes no
 * formula: it fits a cap on IOPS as well as a seek, or a gain from reordering.
 */
#ifndef WFQ_CORE_MODEL_H
#define WFQ_CORE_MODEL_H

#include "../tuning.h"

enum wfq_kind {
	WFQ_SEQ_READ,
	WFQ_RAND_READ,
	WFQ_SEQ_WRITE,
	WFQ_RAND_WRITE,
	WFQ_DISCARD,
	WFQ_KINDS
};

#define WFQ_SIZES		10
#define WFQ_CLASSES		(WFQ_KINDS * WFQ_SIZES)
#define WFQ_DEPTHS		8	/* around 1, 2, 4 and so on */
#define WFQ_DEPTH_ONE		64U	/* depths are averages, in parts of this */
#define WFQ_MAX_DEPTH		128U
#define WFQ_UNITS_SHIFT		8

/* The ranges that the file `model` accepts. */
#define WFQ_MIN_COST_NS		50ULL
#define WFQ_MAX_COST_NS		(4000 * WFQ_MS)
#define WFQ_MAX_SWITCH_NS	(25 * WFQ_MS)
#define WFQ_MAX_READ_MBPS	1000000ULL

/* Writeback sends a jumble of sizes. So long sequential writes are one class. */
#define WFQ_SHORT_WRITE_STEP	5
#define WFQ_LONG_WRITE_STEP	8

/* The figures are for the largest size in the class. */
struct wfq_class {
	__u64 cost_ns;		/* the time that it takes from a busy disk */
	__u64 latency_ns;	/* its time on an empty one */
	bool known;		/* else both are guesses */
	bool latency_known;
	bool sampled;		/* by a whole sample, at some depth */
};

/* What the file `model` shows and sets. */
struct wfq_figures {
	struct wfq_class classes[WFQ_CLASSES];
	__u64 read_mbps;	/* turns time into bytes */
	__u64 switch_ns;	/* to return to a stream after other I/O */
	__u64 flush_ns;
	bool pinned;
};

/* The times between completions of a flow that has the disk to itself. */
struct wfq_sample {
	__u64 ns;
	__u32 units, requests;
	__u32 in_flight;	/* summed over the completions */
};

/* The time that a request of one class adds to a flow of about one depth. */
struct wfq_price {
	__u32 ns;		/* 0 until something is known */
	__u16 depth;		/* at which that was seen */
	bool sampled;		/* by a whole sample */
	bool proven;		/* by one that no stall could fill; early writes cannot lower it */
	__u64 unchecked_ns;	/* charged since the last sample */
	__u64 check_after_ns;
	struct wfq_sample sample;	/* in the making, on a settled disk */
	struct wfq_sample early_writes;	/* the same before the cache is full */
};

struct wfq_model {
	struct wfq_figures figures;
	bool seeks;		/* the host sets it */
	bool write_cache;	/* as the disk declares; likewise */
	__u8 quick_writes;	/* in a row, that were too quick for a seek */
	__u8 seek_samples;	/* that the next figure averages; with none, it is a guess */
	__u32 seek_ns;		/* before a read, lately */
	bool rate_known;
	struct wfq_price prices[WFQ_CLASSES][WFQ_DEPTHS];
};

/* A request, as the model sees it. */
struct wfq_shape {
	__u16 units;		/* its size, in 256ths of its class's */
	__u8 class_index;
};

void wfq_figures_init(struct wfq_figures *figures);
/* Derives the classes that are not known from read_mbps and switch_ns. */
void wfq_figures_pin(struct wfq_figures *figures);
/* Takes @figures, and forgets every price. */
void wfq_model_reset(struct wfq_model *model, const struct wfq_figures *figures);

struct wfq_shape wfq_shape_of(const struct wfq_io *io, bool sequential);
__u64 wfq_price_ns(struct wfq_model *model, struct wfq_shape shape, __u32 depth);

static inline unsigned int wfq_class_size_shift(unsigned int index)
{
	unsigned int step = index % WFQ_SIZES;

	/* Discards reach gigabytes. */
	return index / WFQ_SIZES == WFQ_DISCARD ? 14 + 2 * step : 12 + step;
}

static inline bool wfq_class_is_used(unsigned int index)
{
	unsigned int step = index % WFQ_SIZES;

	return index / WFQ_SIZES != WFQ_SEQ_WRITE ||
	       step <= WFQ_SHORT_WRITE_STEP || step == WFQ_LONG_WRITE_STEP;
}

static inline bool wfq_is_read(struct wfq_shape shape)
{
	return shape.class_index / WFQ_SIZES <= WFQ_RAND_READ;
}

static inline bool wfq_is_write(struct wfq_shape shape)
{
	return shape.class_index / WFQ_SIZES == WFQ_SEQ_WRITE ||
	       shape.class_index / WFQ_SIZES == WFQ_RAND_WRITE;
}

static inline bool wfq_is_stream(struct wfq_shape shape)
{
	return shape.class_index / WFQ_SIZES == WFQ_SEQ_READ ||
	       shape.class_index / WFQ_SIZES == WFQ_SEQ_WRITE;
}

/* Flash can have a cache that it need not declare, and nothing would give that away. */
static inline bool wfq_hides_writes(const struct wfq_model *model)
{
	return !model->seeks || model->write_cache || model->quick_writes >= WFQ_CACHED_WRITES;
}

/* Virtual disks claim to rotate whatever is behind them, but are soon seen not to seek. */
static inline bool wfq_is_hard_disk(const struct wfq_model *model)
{
	return model->seeks && model->seek_ns >= WFQ_SEEK_NS;
}

static inline bool wfq_has_backlog(const struct wfq_model *model)
{
	return wfq_is_hard_disk(model) && wfq_hides_writes(model) && !model->figures.pinned;
}

static inline bool wfq_write_price_is_guessed(const struct wfq_model *model, struct wfq_shape shape)
{
	return !model->figures.classes[shape.class_index].known && !model->figures.pinned &&
	       !wfq_has_backlog(model);
}

/* Whether a write ends only once the head has reached it. */
static inline bool wfq_writes_seek(const struct wfq_model *model)
{
	return wfq_is_hard_disk(model) && !wfq_hides_writes(model);
}

static inline __u64 wfq_scale(__u64 class_ns, __u32 units)
{
	return class_ns * units >> WFQ_UNITS_SHIFT;
}

static inline __u64 wfq_latency_ns(const struct wfq_model *model, struct wfq_shape shape)
{
	return wfq_scale(model->figures.classes[shape.class_index].latency_ns, shape.units);
}

/* The ranges part at the root of 2 times each power of 2, far from common depths. */
static inline struct wfq_price *wfq_price_of(struct wfq_model *model,
					     struct wfq_shape shape, __u32 depth)
{
	__u32 range = 31 - __builtin_clz(depth * 181 / 128 / WFQ_DEPTH_ONE | 1);

	return &model->prices[shape.class_index][wfq_min(range, WFQ_DEPTHS - 1)];
}

/* Whether @price rests on a whole sample, of its own or of its class at another depth. */
static inline bool wfq_price_is_founded(const struct wfq_class *c, const struct wfq_price *price)
{
	return price->ns ? price->sampled : c->sampled;
}

/* By Little's law, latency / cost such requests keep the disk just busy. */
static inline __u16 wfq_fill(const struct wfq_model *model, struct wfq_shape shape)
{
	const struct wfq_class *c = &model->figures.classes[shape.class_index];

	return wfq_clamp(c->cost_ns * WFQ_FILL_BUSY / c->latency_ns, 1, WFQ_FILL_BUSY);
}

/* Whether requests at @depth spent a good part of their time behind each other. */
static inline bool wfq_is_saturating(const struct wfq_class *c, __u64 price_ns, __u32 depth)
{
	return 2 * depth >= 3 * WFQ_DEPTH_ONE &&
	       2 * price_ns * depth >= 3 * c->latency_ns * WFQ_DEPTH_ONE;
}

#endif
