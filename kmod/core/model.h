/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * What requests cost on one disk. Requests fall into classes by kind and size,
 * so the model assumes no formula: it fits a cap on IOPS as well as a seek.
 */
#ifndef WFQ_CORE_MODEL_H
#define WFQ_CORE_MODEL_H

#include "types.h"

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
#define WFQ_UNITS_SHIFT		8
#define WFQ_FILL_ALL		1024
#define WFQ_MIN_COST_NS		50ULL
#define WFQ_MAX_COST_NS		(4000 * WFQ_MS)
#define WFQ_MAX_SWITCH_NS	(25 * WFQ_MS)
#define WFQ_MAX_READ_MBPS	1000000ULL

/*
 * Writeback sends a jumble of sizes, whose costs no window could tell apart. So
 * sequential writes above 128 KiB are one class, priced by the MiB.
 */
#define WFQ_SHORT_WRITE_STEP	5
#define WFQ_LONG_WRITE_STEP	8
#define WFQ_LONG_WRITE		(WFQ_SEQ_WRITE * WFQ_SIZES + WFQ_LONG_WRITE_STEP)

/* The figures are for the largest size in the class. */
struct wfq_class {
	__u64 cost_ns;		/* disk time that it takes from a busy disk */
	__u64 latency_ns;	/* on an empty disk */
	__u64 ceiling_ns;	/* on the cost: what a group took alone */
	__u64 cost_due, latency_due;	/* when to measure each again */
	__u64 sampled_at;	/* the latency */
	__u64 trusted_until;	/* the cost was measured, not apportioned */
	__u64 stalled_at;	/* a stall last raised both figures */
	__u32 window_units;
	bool unsettled;		/* the cost fell, and may fall further */
	bool steady;		/* its last measure confirmed the cost */
	bool known;		/* else the figures are guesses */
};

/* A run of completions over which costs are compared with the clock. */
struct wfq_window {
	__u64 classes;		/* bitmap */
	__u64 busy_ns, longest_ns, overlap_ns;
	__u64 took_ns, unloaded_ns;	/* summed latencies: seen, and if alone */
	__u64 service_ns;	/* of its requests, while it is not shared */
	__u64 early_ns;		/* the part of that before it began */
	__u64 late_ns;		/* within it, of requests that completed later */
	__u64 closed_at;
	__u32 requests, queued, switches;
	bool shared, began_drained;
	bool closed;		/* only late_ns still grows */
};

/* What is remembered of a request from its dispatch to its completion. */
struct wfq_ticket {
	__u64 sent_at;
	__u16 units;		/* its size, in 256ths of its class's */
	__u16 fill;		/* its part of what keeps the disk busy */
	__u8 class_index;
	__u8 unloaded:1;	/* it found the disk empty */
	__u8 resumed:1;		/* sequential for its group, not for the disk */
	__u8 lane;		/* the host sets it */
	__u8 stage;		/* the host's own */
};

struct wfq_model {
	struct wfq_class classes[WFQ_CLASSES];
	__u64 read_mbps;	/* turns time into bytes */
	__u64 switch_ns;	/* to return to a stream after other I/O */
	__u64 flush_ns;
	bool pinned;

	struct wfq_window window;
	struct wfq_ticket resumed;
	__u64 resumed_ns;	/* its unloaded latency, which includes a switch */
	__u64 switch_due, flushed_at;
	bool switch_known, stream_rate_known;
};

void wfq_model_init(struct wfq_model *model, __u64 now);

/* Derives the classes that are not known from read_mbps and switch_ns. */
void wfq_model_guess(struct wfq_model *model);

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

static inline bool wfq_is_write(const struct wfq_ticket *ticket)
{
	unsigned int kind = ticket->class_index / WFQ_SIZES;

	return kind == WFQ_SEQ_WRITE || kind == WFQ_RAND_WRITE;
}

static inline void wfq_classify(struct wfq_ticket *ticket, enum wfq_kind kind,
				__u32 bytes)
{
	unsigned int index = kind * WFQ_SIZES, step;

	ticket->units = 1 << WFQ_UNITS_SHIFT;
	if (bytes > 4096) {
		step = 32 - __builtin_clz(bytes - 1) - 12;
		if (kind == WFQ_DISCARD)
			step = (step - 1) / 2;
		else if (kind == WFQ_SEQ_WRITE && step > WFQ_SHORT_WRITE_STEP)
			step = WFQ_LONG_WRITE_STEP;
		index += wfq_min(step, WFQ_SIZES - 1);
		ticket->units = wfq_min(bytes >> (wfq_class_size_shift(index) -
						  WFQ_UNITS_SHIFT), 0xffff);
	}
	ticket->class_index = index;
}

static inline bool wfq_is_stream(const struct wfq_ticket *ticket)
{
	unsigned int kind = ticket->class_index / WFQ_SIZES;

	return kind == WFQ_SEQ_READ || kind == WFQ_SEQ_WRITE;
}

static inline __u64 wfq_scale(__u64 class_ns, __u32 units)
{
	return class_ns * units >> WFQ_UNITS_SHIFT;
}

static inline __u64 wfq_cost_ns(const struct wfq_model *model,
				const struct wfq_ticket *ticket)
{
	return wfq_scale(model->classes[ticket->class_index].cost_ns,
			 ticket->units);
}

static inline __u64 wfq_latency_ns(const struct wfq_model *model,
				   const struct wfq_ticket *ticket)
{
	return wfq_scale(model->classes[ticket->class_index].latency_ns,
			 ticket->units);
}

static inline __u64 wfq_took_ns(const struct wfq_ticket *ticket, __u64 now)
{
	return wfq_min(now - ticket->sent_at, WFQ_MAX_COST_NS);
}

/* The time that the request adds to a group alone with @depth outstanding. */
static inline __u64 wfq_solo_ns(const struct wfq_model *model,
				const struct wfq_ticket *ticket, __u32 depth)
{
	return wfq_max(wfq_cost_ns(model, ticket),
		       wfq_latency_ns(model, ticket) / depth);
}

/* By Little's law, latency / cost such requests keep the disk just busy. */
static inline __u16 wfq_fill(const struct wfq_model *model,
			     const struct wfq_ticket *ticket)
{
	const struct wfq_class *c = &model->classes[ticket->class_index];

	return wfq_clamp(c->cost_ns * WFQ_FILL_ALL / c->latency_ns, 1,
			 WFQ_FILL_ALL);
}

static inline __u64 wfq_ns_to_bytes(const struct wfq_model *model, __u64 ns)
{
	return ns * model->read_mbps / 1000;
}

#endif
