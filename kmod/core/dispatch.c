// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What goes next, and when to look again. */
#include "steps.h"

bool wfq_sched_admits(struct wfq_sched *sched, struct wfq_flow *flow, __u32 plugged, __u32 held)
{
	__u32 share = WFQ_WHOLE / 2;

	if (!flow->active || held >= wfq_tag_limit(sched->tags))
		return false;
	if (flow != sched->turn.holder || sched->active == 1)
		share = wfq_share(sched, flow);
	return flow->queued + plugged < wfq_tag_quota(sched->tags, share);
}

static void wake_if_admitted(struct wfq_sched *sched, struct wfq_flow *flow)
{
	/* A sleeper with an empty queue may have a request that cannot be queued. */
	if (!flow->sleepers || flow->waking || !flow->queued)
		return;
	/* Tasks that find room in the pool could otherwise pass a sleeper for ever. */
	if (!flow->ahead || wfq_sched_admits(sched, flow, flow->queued / 2, 0))
		wfq_wake(sched, flow);
}

static void dequeue(struct wfq_flow *flow)
{
	wfq_group_of_flow(flow)->stats.queued--;
	flow->queued--;
	if (flow->ahead)
		flow->ahead--;
}

static void send(struct wfq_sched *sched, struct wfq_flow *flow)
{
	struct wfq_stats *stats = &wfq_group_of_flow(flow)->stats;
	struct wfq_ticket *ticket;
	struct wfq_io io;

	wfq_end_lease(sched, flow, 0);
	ticket = wfq_host_send(sched, flow, &io);
	wfq_stats_update_held(stats, &sched->holds, sched->now);
	dequeue(flow);
	wfq_list_leave(&flow->waiting.link);
	wfq_note_sent(sched, flow, &io, ticket);
	wfq_grant_lease(sched, flow, &io);
	while (flow->queued && flow->lease.granted && wfq_host_send_leased(sched, flow))
		dequeue(flow);
	wake_if_admitted(sched, flow);
	if (ticket->untracked)
		wfq_sched_complete(sched, flow, ticket, false);
}

/*
 * Sends a request of @flow or, if it has only sleepers, asks for one. That one
 * goes as it arrives. If it were held, it could take the last tag, which the
 * flow that it is held for needs.
 */
void wfq_serve(struct wfq_sched *sched, struct wfq_flow *flow)
{
	flow->picked = !flow->queued;
	if (flow->queued)
		send(sched, flow);
	else
		wfq_wake(sched, flow);
	wfq_place(sched, flow);
}

static struct wfq_flow *hold(struct wfq_sched *sched, enum wfq_hold reason)
{
	if (sched->holds.reason != reason) {
		sched->holds.reason = reason;
		wfq_host_trace(sched, WFQ_EVENT_HOLD);
	}
	return NULL;
}

static bool has_curbs(const struct wfq_sched *sched)
{
	return wfq_before(sched->now, sched->depth.curbs_until) && sched->active > 1 &&
	       !sched->turn.wants_sample;
}

static bool has_reached_curb(const struct wfq_sched *sched, const struct wfq_flow *holder)
{
	if ((__s64)holder->in_flight * holder->price_ns < holder->due.lag_ns)
		return false;
	/* Cached writes are as much in the visitor's way as those in flight. */
	if (holder->wrote && sched->backlog.paid_ns > WFQ_CURBED_BACKLOG_NS)
		return true;
	return holder->in_flight && wfq_depth_would_exceed(&sched->depth, holder->fill, false);
}

static struct wfq_flow *pick_in_turn(struct wfq_sched *sched)
{
	struct wfq_turn *turn = &sched->turn;
	struct wfq_flow *holder = turn->holder;

	if (turn->stage == WFQ_TURN_OPEN && wfq_is_listed(&holder->waiting.link) &&
	    !wfq_is_bounded(sched, holder)) {
		if (!has_curbs(sched))
			return holder;
		/* A holder that has nothing in flight becomes owed by the clock alone. */
		wfq_note_progress(sched, holder, 0, 0);
		if (!has_reached_curb(sched, holder))
			return holder;
		turn->curbed = true;
		return hold(sched, WFQ_HOLD_DEPTH);
	}
	if (sched->active == 1)
		return hold(sched, WFQ_HOLD_DEPTH);
	if (!turn->wants_sample)
		return hold(sched, WFQ_HOLD_TURN);
	return hold(sched, turn->stage == WFQ_TURN_OPEN && wfq_before(sched->now, turn->settled_at) ?
			   WFQ_HOLD_SETTLE : WFQ_HOLD_MEASURE);
}

static struct wfq_flow *pick(struct wfq_sched *sched)
{
	struct wfq_flow *first = wfq_update_turn(sched);
	/* A task that has been woken needs room too. */
	bool full = sched->in_flight + sched->wakes >= sched->disk_depth ||
		    wfq_overtaken_too_often(&sched->overtaken);

	if (!wfq_list_first(&sched->waiting))
		return NULL;
	if (sched->turn.holder) {
		first = pick_in_turn(sched);
		if (first && full)
			return hold(sched, sched->active > 1 ? WFQ_HOLD_TURN : WFQ_HOLD_DEPTH);
		return first;
	}
	if (!first)
		return hold(sched, WFQ_HOLD_SHARE);
	if (full || wfq_depth_is_full(&sched->depth, first->in_flight, first->fill,
				      wfq_is_owed(sched, first), sched->now))
		return hold(sched, WFQ_HOLD_DEPTH);
	return first;
}

/* @flow has been served out of order. A sleeper's price is known only once its request comes. */
void wfq_pay_overdue(struct wfq_sched *sched, struct wfq_flow *flow, bool lent)
{
	struct wfq_overdue *overdue = &sched->overdue;
	__u64 ns = flow->picked ? 0 : flow->price_ns + 2 * sched->model.figures.switch_ns;

	flow->overdue = flow->picked;
	wfq_overdue_spend(overdue, wfq_max(ns, WFQ_GUESSED_LATENCY_NS),
			  lent ? wfq_share(sched, overdue->lender) : 0, sched->now);
}

/* Returns true if it served the flow that has waited longest, out of order. */
static bool serve_overdue(struct wfq_sched *sched)
{
	struct wfq_wait *wait = wfq_first_wait(&sched->waiting);
	struct wfq_overdue *overdue = &sched->overdue;
	struct wfq_flow *flow;
	bool lent;

	if (!wait || wfq_before(sched->now, overdue->next_at))
		return false;
	lent = wait->since != sched->now && wfq_is_lending(sched);
	if (wfq_before(sched->now, wfq_overdue_at(overdue, wait->since, lent)))
		return false;
	flow = container_of(wait, struct wfq_flow, waiting);
	wfq_serve(sched, flow);
	wfq_pay_overdue(sched, flow, lent);
	return true;
}

static __u64 next_deadline(const struct wfq_sched *sched, const struct wfq_wait *longest)
{
	const struct wfq_wait *pause = wfq_first_wait(&sched->pausing);
	const struct wfq_wait *wake = wfq_first_wait(&sched->waking);
	const struct wfq_wait *quiet = wfq_first_wait(&sched->quiet);
	const struct wfq_wait *flight = wfq_first_wait(&sched->flying);
	__u64 at = wfq_overdue_at(&sched->overdue, longest->since, false);

	/* Patience can shrink, and only a clock that has moved expires anything. */
	if (flight)
		at = wfq_earlier(at, wfq_later(flight->since + wfq_patience_ns(sched),
					       sched->now + 1));
	if (pause)
		at = wfq_earlier(at, pause->since + wfq_max(sched->settings.slice_idle_ns, 1));
	/* No completion may come to end a curb. */
	if (sched->turn.holder && sched->turn.curbed && !sched->turn.holder->in_flight)
		at = wfq_earlier(at, sched->now + WFQ_CURB_REVIEW_NS);
	if (wake)
		at = wfq_earlier(at, wake->since + WFQ_WAKE_NS);
	return quiet ? wfq_earlier(at, quiet->since + WFQ_LINGER_NS) : at;
}

bool wfq_sched_run(struct wfq_sched *sched, __u64 *deadline)
{
	const struct wfq_wait *longest;
	struct wfq_flow *flow;
	int left;

	for (left = WFQ_BATCH; left; left--) {
		if (serve_overdue(sched))
			continue;
		flow = pick(sched);
		if (!flow)
			break;
		wfq_serve(sched, flow);
	}
	/* A woken task may never bring a request, and other sleepers wait behind it. */
	longest = wfq_first_wait(&sched->waiting);
	if (!longest)
		longest = wfq_first_wait(&sched->waking);
	if (longest)
		*deadline = left ? next_deadline(sched, longest) : sched->now;
	return longest;
}
