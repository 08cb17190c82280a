// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Journal writes and flushes, which nothing holds. */
#include "steps.h"

static void watch_journal(struct wfq_sched *sched)
{
	if (sched->shared.in_flight && wfq_writes_seek(&sched->model))
		wfq_overtaken_watch(&sched->overtaken, sched->in_flight, false);
}

void wfq_sched_send_shared(struct wfq_sched *sched, struct wfq_group *group,
			   const struct wfq_io *io)
{
	group->stats.bytes[io->op] += io->bytes;
	group->stats.requests[io->op]++;
	wfq_flush_credit_earn(&group->flush_credit);
	sched->shared.in_flight++;
	watch_journal(sched);
	sched->turn.disturbed = true;
}

void wfq_sched_complete_shared(struct wfq_sched *sched)
{
	sched->shared.in_flight--;
	wfq_overtaken_forget(&sched->overtaken);
	watch_journal(sched);
	sched->shared.ended_at = sched->now;
}

void wfq_sched_flush(struct wfq_sched *sched, struct wfq_flow *flow, __u64 cpu_wait_ns)
{
	static const struct wfq_flow journal;
	struct wfq_turn *turn = &sched->turn;
	__u64 price_ns = sched->model.figures.flush_ns;

	/* Flushes that are on their way together are merged into one. */
	if (sched->shared.flusher == flow)
		price_ns = 0;
	if (!sched->shared.flusher)
		sched->shared.flush_began = sched->now;
	if (flow) {
		wfq_arrive(sched, flow, cpu_wait_ns);
		wfq_flush_credit_spend(&wfq_group_of_flow(flow)->flush_credit);
		flow->wrote = true;
		flow->picked = false;
		/* In its own turn, the time of a pause for the flush is on the clock. */
		if (!wfq_pays_for_pause(sched, flow, sched->now) || wfq_flow_has_outstanding(flow))
			wfq_charge(sched, flow, price_ns, 0);
		if (wfq_has_backlog(&sched->model))
			sched->backlog.paid_ns += price_ns;
		if (wfq_is_overlapping(sched))
			wfq_overlap_earn(&sched->overlap, price_ns);
		wfq_note_progress(sched, flow, price_ns, 0);
		wfq_pause_if_dry(sched, flow);
		wfq_place(sched, flow);
	}
	sched->shared.flusher = flow ? flow : &journal;
	turn->disturbed = true;
}

/* A hard disk has spent @ns on a flush, of which its backlog explains a part. */
static void time_backlog_flush(struct wfq_sched *sched, __u64 ns)
{
	struct wfq_flow *holder = sched->turn.holder;
	__u64 own_ns = wfq_less(ns + sched->model.figures.flush_ns,
				wfq_backlog_most_ns(&sched->backlog));
	__u64 unpaid_ns = wfq_backlog_draw(&sched->backlog, ns);

	wfq_learn_flush(&sched->model, own_ns);
	if (sched->shared.flusher == holder && wfq_takes_turns(sched)) {
		wfq_charge(sched, holder, unpaid_ns, 0);
		wfq_place(sched, holder);
	}
}

/* Any other disk has spent the time from @began on a flush, in a turn. */
static void time_flush(struct wfq_sched *sched, __u64 began)
{
	const struct wfq_turn *turn = &sched->turn;
	struct wfq_flow *writer = sched->turns.writer;
	__u64 ns = sched->now - began;

	if (wfq_before(began, turn->settled_at)) {
		if (writer && writer != turn->holder && wfq_takes_turns(sched))
			wfq_charge_writer(sched, writer, sched->model.figures.flush_ns, ns);
	} else if (sched->shared.flusher == turn->holder) {
		/* What its cached writes took was in their price. */
		wfq_learn_flush(&sched->model, wfq_less(ns, turn->cached_ns));
	}
}

void wfq_sched_flushed(struct wfq_sched *sched)
{
	struct wfq_shared *shared = &sched->shared;
	struct wfq_turn *turn = &sched->turn;
	__u64 began = wfq_later(shared->flush_began, sched->progress_at);
	/* A flush does not wait for writes that came after it. */
	bool emptied = shared->flusher && !wfq_before(shared->flush_began, sched->turns.written_at);

	if (shared->flusher && wfq_has_backlog(&sched->model))
		time_backlog_flush(sched, sched->now - began);
	if (turn->holder && turn->stage != WFQ_TURN_OPENING) {
		if (shared->flusher && !wfq_has_backlog(&sched->model))
			time_flush(sched, began);
		if (emptied || !wfq_before(shared->flush_began, turn->began))
			turn->settled_at = wfq_earlier(turn->settled_at, sched->now);
		turn->writing_since = sched->now;
	}
	if (emptied) {
		sched->turns.hidden_until = sched->now;
		wfq_backlog_empty(&sched->backlog);
	}
	shared->flusher = NULL;
	shared->ended_at = sched->now;
}
