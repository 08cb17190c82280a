// SPDX-License-Identifier: GPL-2.0 OR MIT
/* When turns begin and end. */
#include "steps.h"

static struct wfq_flow *first_in_tree(const struct wfq_sched *sched)
{
	struct wfq_leaf *leaf = wfq_tree_pick(&sched->tree);

	return leaf ? container_of(leaf, struct wfq_flow, leaf) : NULL;
}

static bool needs_sample(struct wfq_sched *sched, const struct wfq_flow *flow)
{
	return flow->price_ns && !flow->visiting &&
	       wfq_price_is_stale(&sched->model, wfq_usual_price(sched, flow), flow->shape);
}

static void begin_turn(struct wfq_sched *sched, struct wfq_flow *flow)
{
	bool wants_sample = sched->active > 1 && needs_sample(sched, flow);

	sched->turn = (struct wfq_turn){
		.holder = flow,
		.depth = flow->depth,
		.stale = wants_sample ? wfq_usual_price(sched, flow) : NULL,
		.stale_price_ns = wants_sample ? flow->price_ns : 0,
		.wants_sample = wants_sample,
	};
	wfq_place(sched, flow);
}

static void open_turn(struct wfq_sched *sched)
{
	struct wfq_turn *turn = &sched->turn;

	turn->stage = WFQ_TURN_OPEN;
	turn->began = sched->now;
	turn->timed_at = sched->now;
	turn->writing_since = sched->now;
	turn->settled_at = wfq_later(sched->turns.hidden_until, sched->now);
	turn->disturbed = sched->in_flight || wfq_has_shared_work(sched);
	if (turn->settled_at == sched->now)
		wfq_repay_writer(sched);
}

void wfq_end_turn(struct wfq_sched *sched)
{
	struct wfq_turn *turn = &sched->turn;
	struct wfq_flow *holder = turn->holder;

	wfq_host_trace(sched, WFQ_EVENT_TURN);
	/* A flow that cannot give a sample is not asked again at once, and any may then do. */
	if (turn->wants_sample) {
		wfq_price_put_off_check(wfq_usual_price(sched, holder), WFQ_MAX_TURN_NS);
		wfq_usual_price(sched, holder)->proven = false;
	} else if (turn->stale_price_ns &&
		   holder->price_ns / WFQ_MISPRICED_FACTOR > turn->stale_price_ns) {
		wfq_overlap_forgive(&sched->overlap, sched->now);
	}
	wfq_charge(sched, holder, -wfq_turn_ends_refund_ns(turn, sched->now), 0);
	if (holder->wrote) {
		sched->turns.writer = holder;
		sched->turns.paid_ns += turn->cached_ns;
	}
	turn->holder = NULL;
	wfq_place(sched, holder);
}

static __u64 length_ns(struct wfq_sched *sched, struct wfq_flow *holder)
{
	const struct wfq_figures *figures = &sched->model.figures;
	__u64 quantum = (__u64)sched->settings.quantum *
			wfq_group_of_flow(holder)->whole.entity.weight / WFQ_WEIGHT_DEFAULT;
	__u32 share = wfq_share(sched, holder);

	if (quantum)
		return quantum * 1000 / figures->read_mbps;
	/* A price that is too high lasts until a sample, so that may take what can be repaid. */
	if (sched->turn.wants_sample)
		return wfq_min(WFQ_MAX_TURN_NS, wfq_part_of(WFQ_MAX_DEBT_NS, share));
	return wfq_min(wfq_turn_length_ns(&sched->model, holder->price_ns, holder->in_flight),
		       wfq_part_of(wfq_round_ns(&sched->model), share));
}

static bool has_lasted(struct wfq_sched *sched)
{
	return wfq_turn_has_lasted(&sched->turn, length_ns(sched, sched->turn.holder),
				   sched->model.seeks, sched->now);
}

/* A flow whose every turn was cut short would keep a guessed price for ever. */
static bool yields_to(const struct wfq_sched *sched, const struct wfq_flow *first)
{
	const struct wfq_turn *turn = &sched->turn;

	return first && first != turn->holder && first->visiting &&
	       (!turn->wants_sample || turn->stale->sampled);
}

/* A turn that interrupts overlap lasts only until it has given its sample. */
static void review_measurement(struct wfq_sched *sched, const struct wfq_flow *first)
{
	struct wfq_turn *turn = &sched->turn;
	struct wfq_flow *holder = turn->holder;

	if (turn->wants_sample && wfq_flow_is_present(holder) && !yields_to(sched, first) &&
	    !has_lasted(sched))
		return;
	wfq_end_turn(sched);
}

/* Returns true if the turn was cut short for @first. */
static bool review_turn(struct wfq_sched *sched, const struct wfq_flow *first)
{
	struct wfq_turn *turn = &sched->turn;
	struct wfq_flow *holder = turn->holder;
	bool other = first && first != holder;

	if (yields_to(sched, first) && !holder->visiting && !sched->settings.quantum) {
		wfq_end_turn(sched);
		return true;
	}
	if (has_lasted(sched)) {
		holder->heavy = true;
		/* The flow that is next may be in a pause, or have all in flight that it may. */
		if (other || (!first && wfq_tree_is_ahead(&holder->leaf)) ||
		    wfq_overlap_is_due(&sched->overlap, sched->now))
			turn->stage = WFQ_TURN_CLOSING;
	}
	if (!wfq_flow_is_present(holder) || (turn->stage == WFQ_TURN_CLOSING && !holder->in_flight))
		wfq_end_turn(sched);
	return false;
}

/* A visitor does not wait for the disk to drain, and pays for the way back. */
static void begin_visit(struct wfq_sched *sched, struct wfq_flow *visitor)
{
	wfq_charge(sched, visitor, sched->model.figures.switch_ns, 0);
	begin_turn(sched, visitor);
	sched->turn.is_visit = true;
	open_turn(sched);
}

/* Ends and begins turns as needed. Returns the flow that is first in the tree. */
struct wfq_flow *wfq_update_turn(struct wfq_sched *sched)
{
	struct wfq_flow *first = first_in_tree(sched);
	struct wfq_turn *turn = &sched->turn;

	if (turn->holder && sched->active > 1) {
		if (!wfq_takes_turns(sched))
			review_measurement(sched, first);
		else if (review_turn(sched, first))
			begin_visit(sched, first);
		if (!turn->holder)
			first = first_in_tree(sched);
	}
	if (!turn->holder && sched->overlap.failed) {
		wfq_overlap_retry(&sched->overlap, sched->now);
		if (!sched->overlap.failed)
			wfq_host_trace(sched, WFQ_EVENT_MODE);
	}
	if (!turn->holder && first &&
	    (sched->active == 1 || wfq_takes_turns(sched) ||
	     (!wfq_before(sched->now, sched->turns.measure_at) && needs_sample(sched, first))))
		begin_turn(sched, first);
	/* Only an empty disk shows a request's latency, on which the limit of writes rests. */
	if (turn->holder && turn->stage == WFQ_TURN_OPENING &&
	    sched->in_flight == (turn->wants_sample ? 0 : turn->holder->in_flight))
		open_turn(sched);
	if (turn->stage == WFQ_TURN_CLOSING && sched->active == 1)
		turn->stage = WFQ_TURN_OPEN;
	return first;
}
