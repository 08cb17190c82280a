/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A turn: one flow has the disk to itself, at its own depth.
 *
 * Requests are charged their price when they are sent. In a turn the clock then
 * corrects that, so that shares hold even if every price is wrong. While the
 * disk is still writing out what an earlier holder left in its cache, it is the
 * writer that pays for the delay.
 */
#ifndef WFQ_CORE_TURN_H
#define WFQ_CORE_TURN_H

#include "../model/learn.h"

struct wfq_flow;

enum wfq_stage {
	WFQ_TURN_OPENING,	/* until others' requests have ended */
	WFQ_TURN_OPEN,
	WFQ_TURN_CLOSING,	/* until its own have */
};

struct wfq_turn {
	struct wfq_flow *holder;	/* NULL between turns */
	enum wfq_stage stage;
	__u32 depth;		/* the holder's, fixed so that one price is learnt */
	__u64 began, sent_ns;
	__u64 timed_at;		/* the end of the last interval */
	__u64 settled_at;	/* others' cached writes have ended */
	__u64 writing_since;	/* without a pause or a flush */
	__u64 cached_ns;	/* paid for its writes, beyond the time that they took */
	__s64 ends_ns;		/* paid by the clock for its first seek and its draining */
	struct wfq_price *stale;	/* the price that it set out to check, if any */
	__u32 stale_price_ns;	/* what that made the holder pay, or 0 */
	bool disturbed;		/* in this interval */
	bool curbed;		/* its holder was kept shallow, so it shows no price */
	bool is_visit;		/* it cut the last one short */
	bool ramped;		/* the first request has completed */
	bool wants_sample;	/* it lasts until a price has been checked */
	struct wfq_early_sample early;
};

/* What outlasts a turn. */
struct wfq_turns {
	__u64 written_at;	/* the last write completed */
	__u64 hidden_until;	/* the disk may have work that wfq cannot see */
	__u64 leased_until;	/* that may be the leased requests of others than the holder */
	struct wfq_flow *writer;	/* the last holder that wrote */
	__u64 paid_ns;		/* for that work, and not yet seen to be needed */
	__u64 measure_at;	/* when overlap may next be stopped for a sample */
};

static inline __u64 wfq_round_ns(const struct wfq_model *model)
{
	return model->seeks ? WFQ_MAX_SEEKING_ROUND_NS : WFQ_MAX_ROUND_NS;
}

/* How long a turn needs to be, for requests of @price_ns. */
static inline __u64 wfq_turn_length_ns(const struct wfq_model *model, __u64 price_ns,
				       __u32 in_flight)
{
	__u32 drains = model->seeks ? WFQ_SEEKING_TURN_DRAINS : WFQ_TURN_DRAINS;
	__u64 start_ns = wfq_max(wfq_max(price_ns, model->figures.switch_ns),
				 model->seeks ? model->seek_ns : 0);

	return wfq_clamp(WFQ_TURN_STARTS * start_ns + drains * price_ns * in_flight,
			 WFQ_MIN_TURN_NS, model->seeks ? WFQ_MAX_TURN_NS : WFQ_MAX_FLASH_TURN_NS);
}

static inline bool wfq_turn_has_lasted(const struct wfq_turn *turn, __u64 ns, bool seeks,
				       __u64 now)
{
	if (turn->stage == WFQ_TURN_OPENING)
		return false;
	if (now - turn->began >= ns)
		return true;
	if (!turn->wants_sample)
		return turn->sent_ns >= ns;
	/* A sample needs the time itself, but a hard disk could cache far too much in that. */
	return seeks && turn->sent_ns >= 2 * ns;
}

static inline bool wfq_turn_has_filled_cache(const struct wfq_turn *turn)
{
	return wfq_since(turn->timed_at, turn->writing_since) >= (__s64)WFQ_SETTLE_NS;
}

static inline bool wfq_turn_is_at_an_end(const struct wfq_turn *turn)
{
	return !turn->ramped || turn->stage != WFQ_TURN_OPEN;
}

/* Whether the interval that is running shows the holder alone. */
static inline bool wfq_turn_is_clean(const struct wfq_turn *turn)
{
	return !turn->disturbed && !wfq_before(turn->timed_at, turn->settled_at);
}

/*
 * Returns what to add to a charge of @price_ns for something that took @took_ns.
 * Until the cache is full, a write that was quicker than its price is probably
 * still in there. The difference is kept for the time that it takes later, up
 * to what a cache can hold.
 */
static inline __s64 wfq_turn_correct(struct wfq_turn *turn, __u64 price_ns, __u64 took_ns,
				     bool write, bool seeks)
{
	__u64 drawn_ns = wfq_min(turn->cached_ns, wfq_less(took_ns, price_ns));

	took_ns = wfq_min(took_ns, WFQ_STALL_NS);
	if (write && wfq_turn_has_filled_cache(turn))
		return wfq_since(took_ns, price_ns);
	if (write && took_ns < price_ns) {
		__u64 kept_ns = turn->cached_ns + price_ns - took_ns;

		turn->cached_ns = wfq_min(kept_ns, seeks ? WFQ_MAX_TURN_NS : WFQ_SETTLE_NS);
		return seeks ? 0 : wfq_since(turn->cached_ns, kept_ns);
	}
	turn->cached_ns -= drawn_ns;
	return wfq_since(took_ns, price_ns + drawn_ns);
}

/*
 * A turn that interrupts overlap is paid for by prices, and may show that
 * @was_ns should have been @ns. A flow sends far more in it than its share, and
 * would take seconds to repay the error. Returns what it gets back.
 */
static inline __s64 wfq_turn_refund_ns(const struct wfq_turn *turn, __u64 was_ns, __u64 ns,
				       __u64 now)
{
	__u64 sent_ns = wfq_min(turn->sent_ns, WFQ_MAX_DEBT_NS);

	return wfq_less(sent_ns, wfq_max(sent_ns * ns / wfq_max(was_ns, 1), now - turn->began));
}

/*
 * On a disk that seeks, the two ends of a turn cost about the same however long
 * it is, and would take much of a light or a deep flow's share. The scheduler
 * chose to end this one, so everybody bears that loss. Returns what goes back.
 */
static inline __s64 wfq_turn_ends_refund_ns(const struct wfq_turn *turn, __u64 now)
{
	if (turn->stage != WFQ_TURN_CLOSING || turn->ends_ns <= 0)
		return 0;
	return wfq_min(turn->ends_ns, (now - turn->began) / WFQ_TURN_ENDS_PARTS);
}

static inline void wfq_turns_note_write(struct wfq_turns *turns, __u32 bytes, __u64 now)
{
	__u64 from = wfq_later(turns->hidden_until, now + WFQ_MIN_SETTLE_NS);

	turns->written_at = now;
	turns->hidden_until = wfq_earlier(from + (__u64)bytes * WFQ_SETTLE_NS_PER_BYTE,
					  now + WFQ_SETTLE_NS);
}

/*
 * Something of @price_ns took @took_ns while earlier writes were leaving the
 * cache. Returns how much of the delay their prices did not cover. That is
 * negative once they have paid for more than a cache can hold.
 */
static inline __s64 wfq_turns_unpaid_ns(struct wfq_turns *turns, __u64 price_ns, __u64 took_ns,
					bool seeks)
{
	__u64 paid_ns = turns->paid_ns + price_ns;

	took_ns = wfq_min(took_ns, WFQ_SETTLE_NS);
	turns->paid_ns = wfq_min(wfq_less(paid_ns, took_ns), WFQ_SETTLE_NS);
	/* A hard disk's cache holds far more. */
	if (seeks)
		return wfq_less(took_ns, paid_ns);
	return wfq_since(took_ns + turns->paid_ns, paid_ns);
}

/* Overlap was stopped for @ns, to take a sample. */
static inline void wfq_turns_note_measure(struct wfq_turns *turns, __u64 ns, __u64 now)
{
	__u64 floor = now - WFQ_MEASURE_PARTS * WFQ_MEASURE_SAVINGS_NS;

	turns->measure_at = wfq_later(turns->measure_at, floor) + WFQ_MEASURE_PARTS * ns;
}

#endif
