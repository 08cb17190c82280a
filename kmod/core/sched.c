// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The promise: a cgroup that holds share s of the active weights gets at least s
 * times the throughput that it would get alone, on any disk, with no calibration.
 *
 * Ordering a queue cannot keep it, because a disk with many tags swallows every
 * request at once. Time slices keep it on any disk, but leave a fast one mostly
 * idle. So turns are the floor, and overlap is a bonus that is taken for as long
 * as it is seen to pay.
 *
 * Terms
 *
 *   flow     The requests of one cgroup in one lane: realtime, synchronous,
 *            writeback or idle. Flows are the leaves of the tree of weights.
 *   price    The time that a request adds to its flow when that has the disk to
 *            itself. It is learnt in turns (model/), and charged in the tree.
 *   owed     A flow whose completed prices and pauses fall behind its share of
 *            the clock, with a margin (share/due.h).
 *   awaited  An owed flow that has something outstanding, or that is expected
 *            to send again at once. Nobody may get ahead of it in the tree.
 *   turn     A time in which only one flow, the holder, sends (hold/turn.h).
 *   visitor  A flow that is back from a pause and has used less than its share.
 *            It may cut a turn short.
 *   settled  The disk has had time to finish what is in its write cache.
 *   backlog  Scattered writes in a hard disk's cache (hold/backlog.h).
 *   sleeper  A task that is waiting to allocate a request (admit/tags.h).
 *   lease    Requests that were paid for in advance (admit/lease.h).
 *
 * States
 *
 *                  a price is stale
 *            ---------------------------->
 *   OVERLAP                                 MEASURE, a single short turn
 *            <----------------------------
 *    |   ^         it has been sampled
 *    |   |
 *    |   +-- a trial is due ------------+
 *    |                                  |
 *    +-- less gets done than in turns --> TURNS, paid for by the clock
 *
 * In OVERLAP any flow sends unless that would put it ahead of an awaited one. If
 * the prices of all completed work add up to the time that has passed, each owed
 * flow has had its share of it, which is the promise. A price that is too low
 * only leads to TURNS, where it is corrected. One that is too high would hide a
 * starving flow, so every estimate errs low. A lone flow has an endless turn.
 *
 * For example, a synchronous 4 KiB reader of weight 300 has a price of 175 us
 * with its pause, and four streams of weight 100 have one of 262 us. While the
 * reader is owed, each of its requests lets them send 175 * 400 / 300 = 233 us,
 * which the disk serves while the small read waits out its latency. On a hard
 * disk the same mix would seek all the time, so it takes turns.
 *
 * This file has a request's path. account.c has what a flow pays, turns.c has
 * the states, and activity.c has a flow's comings and goings. The mechanisms in
 * the folders know nothing of each other, and tuning.h has every constant.
 */
#include "steps.h"

/* Weights and not ranks, so that no lane starves. Beside reads, writeback gets a quarter. */
static const __u16 lane_weights[WFQ_LANES] = { 4096, 128, 40, 1 };

void wfq_sched_init(struct wfq_sched *sched, __u64 now)
{
	sched->now = now;
	sched->overdue.next_at = now;
	sched->overlap.retry_at = now;
	sched->turns.hidden_until = now;
	sched->turns.written_at = now;
	sched->turns.measure_at = now - WFQ_MEASURE_PARTS * WFQ_MEASURE_SAVINGS_NS;
	sched->rate.since = now;
	sched->shared.ended_at = now;
	sched->holds.sent_at = now;
	sched->settings.slice_idle_ns = WFQ_DEFAULT_IDLE_NS;
	wfq_link_init(&sched->waiting);
	wfq_link_init(&sched->pausing);
	wfq_link_init(&sched->waking);
	wfq_link_init(&sched->quiet);
	wfq_figures_init(&sched->model.figures);
}

void wfq_group_init(struct wfq_group *group, struct wfq_group *parent, __u32 weight)
{
	int lane;

	wfq_node_init(&group->whole, parent ? &parent->whole : NULL, weight);
	wfq_node_init(&group->own, &group->whole, WFQ_WEIGHT_DEFAULT);
	for (lane = 0; lane < WFQ_LANES; lane++) {
		struct wfq_flow *flow = &group->flows[lane];

		wfq_leaf_init(&flow->leaf, &group->own, lane_weights[lane]);
		wfq_link_init(&flow->waiting.link);
		wfq_link_init(&flow->expected.link);
		wfq_link_init(&flow->quiet.link);
		flow->lane = lane;
		flow->idle.returns = WFQ_ALWAYS_RETURNS;
		flow->depth = WFQ_DEPTH_ONE;
		flow->shape.units = 1 << WFQ_UNITS_SHIFT;
	}
}

void wfq_sched_set_figures(struct wfq_sched *sched, const struct wfq_figures *figures)
{
	wfq_model_reset(&sched->model, figures);
	sched->turn.wants_sample = false;
	sched->overlap = (struct wfq_overlap){ .retry_at = sched->now };
}

void wfq_sched_advance(struct wfq_sched *sched, __u64 now)
{
	__u64 ns = now - sched->now;

	if (!wfq_before(sched->now, now))
		return;
	sched->now = now;
	sched->holds.ns[sched->holds.reason] += ns;
	if (wfq_has_shared_work(sched))
		sched->shared.ns += ns;
	if (sched->turn.holder && sched->active > 1 && !wfq_takes_turns(sched))
		wfq_turns_note_measure(&sched->turns, wfq_min(ns, WFQ_MAX_TURN_NS), now);
	/* Pinned prices are the operator's word, and turns would overrule them. */
	if (wfq_is_overlapping(sched) && !sched->model.figures.pinned) {
		wfq_overlap_spend(&sched->overlap, ns, sched->model.seeks, now);
		if (sched->overlap.failed)
			wfq_host_trace(sched, WFQ_EVENT_MODE);
	}
	if (sched->shared.flusher && now - sched->shared.flush_began >= WFQ_MAX_FLUSH_NS)
		sched->shared.flusher = NULL;
	wfq_expire(sched);
}

/* How urgently a use of @flow's price calls for checking it. */
static __u64 unchecked_ns(const struct wfq_sched *sched, const struct wfq_flow *flow,
			  const struct wfq_price *price)
{
	const struct wfq_class *c = &sched->model.figures.classes[flow->shape.class_index];

	/* A flow that is held back may only seem to have its due, by a price that is too high. */
	if (!sched->tree.root->awaited.least && !flow->queued)
		return flow->price_ns / WFQ_CALM_CHECKS;
	/* Among flows that fill the disk with like requests, an error changes no share. */
	if (!sched->turn.holder && wfq_is_owed(sched, flow) && wfq_price_is_founded(c, price) &&
	    flow->shape.class_index == sched->last_shape.class_index &&
	    wfq_is_saturating(c, c->cost_ns, flow->depth))
		return 0;
	return flow->price_ns;
}

/* Prices @io, charges for it, and counts it as in flight. */
static void account(struct wfq_sched *sched, struct wfq_flow *flow, const struct wfq_io *io,
		    struct wfq_ticket *ticket)
{
	struct wfq_group *group = wfq_group_of_flow(flow);
	__u32 depth = wfq_priced_depth(sched, flow);
	__u64 end = io->sector + (io->bytes >> 9);
	struct wfq_price *price;
	bool sequential = false;

	if (io->op != WFQ_OP_DISCARD) {
		sequential = io->sector == READ_ONCE(flow->stream_end[io->op]);
		WRITE_ONCE(flow->stream_end[io->op], end);
	}
	flow->shape = wfq_shape_of(io, sequential);
	flow->price_ns = wfq_price_ns(&sched->model, flow->shape, depth);
	flow->fill = wfq_fill(&sched->model, flow->shape);
	flow->wrote = io->op == WFQ_OP_WRITE;
	price = wfq_price_of(&sched->model, flow->shape, depth);
	price->unchecked_ns += unchecked_ns(sched, flow, price);
	wfq_charge(sched, flow, flow->price_ns, io->bytes);

	ticket->price_ns = flow->price_ns;
	ticket->shape = flow->shape;
	ticket->fill = flow->fill;
	ticket->pages = wfq_min(io->bytes >> 12, 0xffff);
	ticket->generation = sched->overdue.generation;
	ticket->unloaded = !sched->in_flight;
	ticket->resumed = sequential && io->sector != sched->disk_end;

	if (flow != sched->turn.holder) {
		sched->turn.disturbed = true;
	} else {
		sched->turn.sent_ns += flow->price_ns;
		if (!flow->in_flight) {
			sched->turn.timed_at = sched->now;
			sched->turn.disturbed = sched->in_flight || wfq_has_shared_work(sched);
		}
	}
	if (!flow->in_flight++)
		flow->unanswered = true;
	if (!sched->in_flight++)
		sched->progress_at = sched->now;
	sched->depth.fill += flow->fill;
	sched->disk_end = end;
	sched->last_shape = flow->shape;
	sched->holds.sent_at = sched->now;
	wfq_rate_count(&sched->rate, 1, sched->now);
	group->stats.bytes[io->op] += io->bytes;
	group->stats.requests[io->op]++;
	if (flow->wrote)
		wfq_flush_credit_earn(&group->flush_credit);
}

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
	account(sched, flow, &io, ticket);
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
static void serve(struct wfq_sched *sched, struct wfq_flow *flow)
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

static struct wfq_flow *pick_in_turn(struct wfq_sched *sched)
{
	const struct wfq_turn *turn = &sched->turn;
	struct wfq_flow *holder = turn->holder;

	if (turn->stage == WFQ_TURN_OPEN && wfq_is_listed(&holder->waiting.link) &&
	    !wfq_is_bounded(sched, holder))
		return holder;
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
	bool full = sched->in_flight + sched->wakes >= sched->disk_depth;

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
static void pay_overdue(struct wfq_sched *sched, struct wfq_flow *flow, bool lent)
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

	if (!wait)
		return false;
	flow = container_of(wait, struct wfq_flow, waiting);
	if (!overdue->stalled) {
		if (wfq_before(sched->now, overdue->next_at))
			return false;
		lent = wait->since != sched->now && wfq_is_lending(sched);
		if (wfq_before(sched->now, wfq_overdue_at(overdue, wait->since, lent)))
			return false;
		if (sched->in_flight && sched->now - sched->progress_at >= WFQ_STALL_NS) {
			overdue->stalled = sched->in_flight;
			overdue->generation++;
		}
		serve(sched, flow);
		pay_overdue(sched, flow, lent);
		return true;
	}
	if (sched->in_flight >= sched->disk_depth + overdue->stalled)
		return false;
	serve(sched, flow);
	return true;
}

static __u64 next_deadline(const struct wfq_sched *sched, const struct wfq_wait *longest)
{
	const struct wfq_wait *pause = wfq_first_wait(&sched->pausing);
	const struct wfq_wait *wake = wfq_first_wait(&sched->waking);
	const struct wfq_wait *quiet = wfq_first_wait(&sched->quiet);
	__u64 at = wfq_overdue_at(&sched->overdue, longest->since, false);

	/* While the disk is stalled, only a completion can make room. */
	if (sched->overdue.stalled)
		at = sched->now + WFQ_STALL_NS;
	if (pause)
		at = wfq_earlier(at, pause->since + wfq_max(sched->settings.slice_idle_ns, 1));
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
		serve(sched, flow);
	}
	/* A woken task may never bring a request, and other sleepers wait behind it. */
	longest = wfq_first_wait(&sched->waiting);
	if (!longest)
		longest = wfq_first_wait(&sched->waking);
	if (longest)
		*deadline = left ? next_deadline(sched, longest) : sched->now;
	return longest;
}

void wfq_sched_sleep(struct wfq_sched *sched, struct wfq_flow *flow, __u64 cpu_wait_ns)
{
	struct wfq_stats *stats = &wfq_group_of_flow(flow)->stats;

	wfq_resume(sched, flow, cpu_wait_ns);
	wfq_stats_update_sleep(stats, sched->now);
	stats->sleepers++;
	if (!flow->sleepers++)
		flow->ahead = flow->queued;
	wfq_place(sched, flow);
}

/* What a woken task was woken for, or any other task's request, has arrived. */
static void arrive(struct wfq_sched *sched, struct wfq_flow *flow, __u64 cpu_wait_ns)
{
	wfq_resume(sched, flow, cpu_wait_ns);
	if (flow->waking) {
		flow->waking = false;
		sched->wakes--;
		wfq_list_leave(&flow->expected.link);
	}
}

void wfq_sched_submit(struct wfq_sched *sched, struct wfq_flow *flow, __u64 cpu_wait_ns)
{
	struct wfq_stats *stats = &wfq_group_of_flow(flow)->stats;
	bool changed = !flow->queued || flow->waking || flow->lease.granted;

	arrive(sched, flow, cpu_wait_ns);
	if (!stats->queued)
		wfq_stats_update_held(stats, &sched->holds, sched->now);
	stats->queued++;
	flow->queued++;
	if (flow->picked) {
		serve(sched, flow);
		if (flow->overdue)
			pay_overdue(sched, flow, wfq_is_lending(sched));
	} else if (changed) {
		wfq_place(sched, flow);
	}
}

void wfq_sched_send_now(struct wfq_sched *sched, struct wfq_flow *flow, const struct wfq_io *io,
			struct wfq_ticket *ticket, __u64 cpu_wait_ns)
{
	arrive(sched, flow, cpu_wait_ns);
	flow->picked = false;
	account(sched, flow, io, ticket);
	wfq_place(sched, flow);
}

static void note_depth(const struct wfq_sched *sched, struct wfq_flow *flow)
{
	__u32 depth = wfq_clamp(flow->queued + flow->in_flight + flow->sleepers, 1,
				wfq_clamp(sched->disk_depth, 1, WFQ_MAX_DEPTH));

	depth = wfq_min(depth, wfq_depth_limit(sched, flow));
	if (!flow->lease.granted)
		flow->depth = wfq_blend(flow->depth, depth * WFQ_DEPTH_ONE, 2 * WFQ_BLEND_PARTS);
	/* Rounding would otherwise leave the average just short of a steady depth. */
	if (flow->depth >= depth * WFQ_DEPTH_ONE - WFQ_BLEND_PARTS &&
	    flow->depth <= depth * WFQ_DEPTH_ONE + WFQ_BLEND_PARTS)
		flow->depth = depth * WFQ_DEPTH_ONE;
}

void wfq_sched_complete(struct wfq_sched *sched, struct wfq_flow *flow,
			const struct wfq_ticket *ticket, bool timed)
{
	if (sched->overdue.stalled && ticket->generation != sched->overdue.generation)
		sched->overdue.stalled--;
	if (timed && sched->model.seeks && wfq_is_write(ticket->shape))
		wfq_charge_backlog(sched, flow, ticket);
	if (timed && flow == sched->turn.holder)
		wfq_time_completion(sched, ticket);
	else
		sched->turn.disturbed = true;
	if (wfq_is_overlapping(sched))
		wfq_overlap_earn(&sched->overlap, ticket->price_ns);
	wfq_overlap_note_price(&sched->overlap, ticket->price_ns);
	if (wfq_is_write(ticket->shape))
		wfq_turns_note_write(&sched->turns, (__u32)ticket->pages << 12, sched->now);
	if (flow->unanswered && !ticket->unloaded && !flow->queued && !flow->sleepers &&
	    flow->lane != WFQ_LANE_WRITEBACK && !flow->lease.granted)
		wfq_depth_note_wait(&sched->depth, sched->now - flow->resumed_at,
				    wfq_latency_ns(&sched->model, ticket->shape), sched->now);
	note_depth(sched, flow);
	wfq_note_progress(sched, flow, ticket->price_ns, 0);
	wfq_idle_earn_excuse(&flow->idle, ticket->price_ns);

	flow->unanswered = false;
	flow->visiting = false;
	flow->in_flight--;
	sched->in_flight--;
	sched->depth.fill -= ticket->fill;
	sched->progress_at = sched->now;
	wfq_pause_if_dry(sched, flow);
	wfq_place(sched, flow);
}

void wfq_sched_send_shared(struct wfq_sched *sched, struct wfq_group *group,
			   const struct wfq_io *io)
{
	group->stats.bytes[io->op] += io->bytes;
	group->stats.requests[io->op]++;
	wfq_flush_credit_earn(&group->flush_credit);
	sched->shared.in_flight++;
	sched->turn.disturbed = true;
}

void wfq_sched_complete_shared(struct wfq_sched *sched)
{
	sched->shared.in_flight--;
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
		arrive(sched, flow, cpu_wait_ns);
		wfq_flush_credit_spend(&wfq_group_of_flow(flow)->flush_credit);
		flow->wrote = true;
		flow->picked = false;
		/* In its own turn, the time of a pause for the flush is on the clock. */
		if (flow != turn->holder || !wfq_takes_turns(sched) ||
		    wfq_before(sched->now, turn->settled_at) || wfq_flow_has_outstanding(flow))
			wfq_charge(sched, flow, price_ns, 0);
		if (wfq_is_overlapping(sched))
			wfq_overlap_earn(&sched->overlap, price_ns);
		wfq_note_progress(sched, flow, price_ns, 0);
		wfq_pause_if_dry(sched, flow);
		wfq_place(sched, flow);
	}
	sched->shared.flusher = flow ? flow : &journal;
	turn->disturbed = true;
}

void wfq_sched_flushed(struct wfq_sched *sched)
{
	struct wfq_shared *shared = &sched->shared;
	struct wfq_turn *turn = &sched->turn;
	__u64 began = wfq_later(shared->flush_began, sched->progress_at);
	/* A flush does not wait for writes that came after it. */
	bool emptied = shared->flusher && !wfq_before(shared->flush_began, sched->turns.written_at);

	if (turn->holder && turn->stage != WFQ_TURN_OPENING) {
		/* What its cached writes took was in their price. */
		if (shared->flusher == turn->holder && !wfq_before(began, turn->settled_at))
			wfq_learn_flush(&sched->model, wfq_less(sched->now - began, turn->cached_ns));
		if (emptied || !wfq_before(shared->flush_began, turn->began))
			turn->settled_at = wfq_earlier(turn->settled_at, sched->now);
		turn->writing_since = sched->now;
	}
	if (emptied) {
		sched->turns.hidden_until = sched->now;
		sched->backlog.owner = NULL;
	}
	shared->flusher = NULL;
	shared->ended_at = sched->now;
}

__u32 wfq_sched_report(struct wfq_sched *sched, struct wfq_group *group)
{
	__u32 share = 0;
	int lane;

	wfq_stats_update_held(&group->stats, &sched->holds, sched->now);
	wfq_stats_update_sleep(&group->stats, sched->now);
	for (lane = 0; lane < WFQ_LANES; lane++) {
		struct wfq_flow *flow = &group->flows[lane];

		if (!flow->active)
			continue;
		wfq_end_lease(sched, flow, 0);
		wfq_place(sched, flow);
		share += wfq_share(sched, flow);
	}
	return share;
}
