// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What the time of each completion shows: who pays for it, and what is learnt. */
#include "steps.h"

static bool is_cached(const struct wfq_sched *sched, const struct wfq_ticket *ticket)
{
	return wfq_is_write(ticket->shape) && wfq_hides_writes(&sched->model);
}

/* Something of @price_ns took @took_ns, since @writer's writes were leaving the cache. */
void wfq_charge_writer(struct wfq_sched *sched, struct wfq_flow *writer, __u64 price_ns,
		       __u64 took_ns)
{
	wfq_charge(sched, writer,
		   wfq_turns_unpaid_ns(&sched->turns, price_ns, took_ns, sched->model.seeks), 0);
	wfq_place(sched, writer);
}

/* The disk has settled, so what was paid for cached writes and not needed goes back. */
void wfq_repay_writer(struct wfq_sched *sched)
{
	struct wfq_turns *turns = &sched->turns;

	if (turns->writer && turns->paid_ns) {
		wfq_charge(sched, turns->writer, -(__s64)turns->paid_ns, 0);
		wfq_place(sched, turns->writer);
	}
	turns->paid_ns = 0;
}

/* A turn that wanted a sample has got one. */
static void end_check(struct wfq_sched *sched, const struct wfq_ticket *ticket,
		      const struct wfq_observation *seen, enum wfq_lesson lesson)
{
	struct wfq_price *price = wfq_price_of(&sched->model, seen->shape, seen->depth);
	__u64 price_ns = wfq_price_ns(&sched->model, seen->shape, seen->depth);
	struct wfq_turn *turn = &sched->turn;

	if (lesson == WFQ_LESSON_EARLY)
		wfq_price_put_off_check(price, seen->turn_ns);
	/* A size that is rare in its flow never gives a sample, and would ask for ever. */
	if (turn->stale != price)
		wfq_price_put_off_check(turn->stale, seen->turn_ns);
	if (seen->is_check)
		wfq_charge(sched, turn->holder,
			   -wfq_turn_refund_ns(turn, ticket->price_ns, price_ns, sched->now), 0);
	turn->wants_sample = false;
}

static void learn(struct wfq_sched *sched, const struct wfq_ticket *ticket)
{
	struct wfq_turn *turn = &sched->turn;
	struct wfq_observation seen = {
		.shape = ticket->shape,
		.depth = wfq_priced_depth(sched, turn->holder),
		.in_flight = turn->holder->in_flight,
		.ns = sched->now - turn->timed_at,
		.turn_ns = sched->now - turn->began,
		.is_check = turn->wants_sample && !wfq_takes_turns(sched),
		.settled = is_cached(sched, ticket) ? wfq_turn_has_filled_cache(turn) :
			   wfq_turn_is_clean(turn) && !sched->backlog.draining,
	};
	enum wfq_lesson lesson;

	if (sched->fresh)
		wfq_learn_latency(&sched->model, &seen,
				  ticket->moved && wfq_is_stream(ticket->shape));
	/* The ends of a turn show the cost of changing flows, not the price. */
	if (wfq_turn_is_at_an_end(turn) || turn->curbed)
		return;
	lesson = wfq_learn_price(&sched->model, &turn->early, &seen);
	if (lesson == WFQ_LESSON_NONE)
		return;
	wfq_host_trace(sched, WFQ_EVENT_PRICE);
	if (turn->wants_sample)
		end_check(sched, ticket, &seen, lesson);
}

static void correct_by_clock(struct wfq_sched *sched, const struct wfq_ticket *ticket)
{
	struct wfq_turn *turn = &sched->turn;
	bool write = is_cached(sched, ticket);
	struct wfq_flow *writer = write ? turn->holder : sched->turns.writer;
	__u64 took_ns = sched->now - turn->timed_at;

	if (write && wfq_has_backlog(&sched->model))
		return;
	if (sched->backlog.draining) {
		__u64 late_ns = wfq_less(wfq_min(took_ns, WFQ_STALL_NS), ticket->price_ns);

		wfq_charge(sched, turn->holder, wfq_backlog_draw(&sched->backlog, late_ns), 0);
	} else if (wfq_turn_is_clean(turn)) {
		__s64 ns = wfq_turn_correct(turn, ticket->price_ns, took_ns, write,
					    sched->model.seeks);

		if (!write)
			wfq_repay_writer(sched);
		wfq_charge(sched, turn->holder, ns, 0);
		if (sched->model.seeks && !write && wfq_turn_is_at_an_end(turn))
			turn->ends_ns += ns;
	} else if (writer && (write || wfq_usual_price(sched, turn->holder)->sampled) &&
		   (turn->ramped || !sched->model.seeks)) {
		/* Neither a guessed price nor the seek at a turn's start is the writer's fault. */
		wfq_charge_writer(sched, writer, ticket->price_ns, took_ns);
	} else if (turn->is_visit && !write && !wfq_usual_price(sched, turn->holder)->sampled) {
		/* A visitor may always leave before the disk settles, and so keep its guess. */
		wfq_charge(sched, turn->holder,
			   wfq_less(wfq_min(took_ns, WFQ_STALL_NS), ticket->price_ns), 0);
	}
}

static void time_holder(struct wfq_sched *sched, const struct wfq_ticket *ticket)
{
	struct wfq_turn *turn = &sched->turn;
	struct wfq_flow *holder = turn->holder;

	if (turn->stage == WFQ_TURN_OPENING)
		return;
	if (wfq_takes_turns(sched) && !turn->disturbed)
		correct_by_clock(sched, ticket);
	if (!turn->disturbed && !wfq_before(turn->timed_at, sched->turns.leased_until))
		learn(sched, ticket);
	turn->ramped = true;
	turn->timed_at = sched->now;
	turn->disturbed = sched->in_flight != holder->in_flight || wfq_has_shared_work(sched) ||
			  holder->lease.granted;
}

/*
 * A visitor does not wait for the disk to drain. Without this, a flow whose turns
 * were always cut short would never meet the clock.
 */
static void time_straggler(struct wfq_sched *sched, struct wfq_flow *flow,
			   const struct wfq_ticket *ticket)
{
	bool write = is_cached(sched, ticket);
	__s64 ns = wfq_since(wfq_min(wfq_busy_ns(sched), WFQ_STALL_NS), ticket->price_ns);

	sched->turn.disturbed = true;
	if (!wfq_takes_turns(sched) || wfq_has_shared_work(sched))
		return;
	if (write ? ns > 0 && !wfq_has_backlog(&sched->model) :
		    !wfq_before(sched->progress_at, sched->turns.hidden_until))
		wfq_charge(sched, flow, ns, 0);
}

static void charge_backlog(struct wfq_sched *sched, struct wfq_flow *flow,
			   const struct wfq_ticket *ticket)
{
	__u64 seek_ns = ticket->moved ? sched->model.seek_ns : 0;
	__s64 arrears_ns, unpaid_ns;

	if (!wfq_is_stream(ticket->shape))
		seek_ns -= seek_ns / WFQ_SORTING_GAIN;
	arrears_ns = wfq_backlog_add(&sched->backlog, ticket->price_ns, seek_ns);
	unpaid_ns = wfq_min(wfq_backlog_draw(&sched->backlog, wfq_busy_ns(sched)), WFQ_STALL_NS);
	/* A turn ends when it has cached its length in work, of which the arrears are a part. */
	if (flow == sched->turn.holder && arrears_ns > 0)
		sched->turn.sent_ns += arrears_ns;
	wfq_charge(sched, flow, arrears_ns + (wfq_takes_turns(sched) ? unpaid_ns : 0), 0);
}

/*
 * A disk that says that it rotates is believed, until reads show otherwise or it
 * takes more writes than a cache could hold. A read near the last one shows
 * nothing, even after writes: those may only have been cached.
 */
static void time_seek(struct wfq_sched *sched, const struct wfq_flow *flow,
		      const struct wfq_ticket *ticket)
{
	struct wfq_model *model = &sched->model;
	/* A disk that reorders may have served a stream last, although another sent after it. */
	bool moved = ticket->moved && !(wfq_is_stream(ticket->shape) && flow == sched->served);

	if (moved && !ticket->near && sched->fresh && !wfq_has_shared_work(sched))
		wfq_learn_seek(model, ticket->shape, ticket->pages, wfq_busy_ns(sched));
	if (!model->seek_samples && wfq_backlog_most_ns(&sched->backlog) >= WFQ_MAX_BACKLOG_NS)
		model->seek_ns = 0;
}

/* A request of @flow has completed, and still counts as in flight. */
void wfq_time_completion(struct wfq_sched *sched, struct wfq_flow *flow,
			 const struct wfq_ticket *ticket)
{
	if (wfq_is_write(ticket->shape) && wfq_has_backlog(&sched->model))
		charge_backlog(sched, flow, ticket);
	if (flow == sched->turn.holder)
		time_holder(sched, ticket);
	else
		time_straggler(sched, flow, ticket);
	if (sched->model.seeks)
		time_seek(sched, flow, ticket);
	sched->served = flow;
	sched->backlog.draining = false;
}
