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
 *            the clock, with a margin (share/due.h). So is any flow while there
 *            is a backlog.
 *   awaited  An owed flow that has something outstanding, or that is expected
 *            to send again at once. Nobody may get ahead of it in the tree.
 *   turn     A time in which only one flow, the holder, sends (hold/turn.h).
 *   visitor  A flow that is back from a pause and has used less than its share.
 *            It may cut a turn short.
 *   curbed   A holder that is kept shallow for a visitor's sake (hold/depth.h).
 *   settled  The disk has had time to finish what is in its write cache.
 *   backlog  The writes in a hard disk's cache (hold/backlog.h).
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
 * starving flow, so every estimate but that of a hard disk's seek errs low. A lone
 * flow has an endless turn.
 *
 * For example, a synchronous 4 KiB reader of weight 300 has a price of 175 us
 * with its pause, and four streams of weight 100 have one of 262 us. While the
 * reader is owed, each of its requests lets them send 175 * 400 / 300 = 233 us,
 * which the disk serves while the small read waits out its latency. On a hard
 * disk the same mix would seek all the time, so it takes turns.
 *
 * A request arrives here, is chosen in dispatch.c, and is followed to its end in
 * flight.c. shared.c has flushes and the journal, account.c what a flow pays,
 * clock.c what corrects that, turns.c the states, and activity.c a flow's comings
 * and goings. The mechanisms in the folders know nothing of each other, and
 * tuning.h has every constant.
 */
#include "steps.h"

/* Weights and not ranks, so that no lane starves. A task that waits gets a little more. */
static const __u16 lane_weights[WFQ_LANES] = { 4096, 128, 104, 1 };

void wfq_sched_init(struct wfq_sched *sched, __u64 now)
{
	sched->now = now;
	sched->overdue.next_at = now;
	sched->depth.short_until = now;
	sched->depth.curbs_until = now;
	sched->overlap.retry_at = now;
	sched->turns.hidden_until = now;
	sched->turns.leased_until = now;
	sched->turns.written_at = now;
	sched->turns.measure_at = now - WFQ_MEASURE_PARTS * WFQ_MEASURE_SAVINGS_NS;
	sched->gave_up_at = now;
	sched->rate.since = now;
	sched->shared.ended_at = now;
	sched->holds.sent_at = now;
	sched->settings.slice_idle_ns = WFQ_DEFAULT_IDLE_NS;
	wfq_link_init(&sched->waiting);
	wfq_link_init(&sched->pausing);
	wfq_link_init(&sched->waking);
	wfq_link_init(&sched->quiet);
	wfq_link_init(&sched->flying);
	sched->model.seek_ns = WFQ_GUESSED_SEEK_NS;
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
		wfq_link_init(&flow->silent.link);
		flow->lane = lane;
		flow->idle.returns = WFQ_ALWAYS_RETURNS;
		flow->idle.rest_ns = WFQ_LINGER_NS;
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

/*
 * If every request is quicker than the scheduler's own work, an empty disk waits
 * for a CPU. Leased requests are not seen, but such a disk is soon done with them.
 */
static bool is_short_of_cpu(const struct wfq_sched *sched)
{
	return !sched->in_flight && sched->overlap.dearest_ns <= WFQ_FAST_REQUEST_NS &&
	       !wfq_has_shared_work(sched);
}

/* The operator, or what is learnt, can say at any time that the disk has none. */
static void age_backlog(struct wfq_sched *sched, __u64 ns)
{
	if (!wfq_has_backlog(&sched->model))
		sched->backlog = (struct wfq_backlog){ 0 };
	else if (!sched->in_flight && !wfq_has_shared_work(sched) &&
		 wfq_busy_ns(sched) >= WFQ_SEEK_NS)
		wfq_backlog_rest(&sched->backlog, ns);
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
	if (wfq_is_overlapping(sched) && !sched->model.figures.pinned && !is_short_of_cpu(sched)) {
		wfq_overlap_spend(&sched->overlap, ns, sched->model.seeks, now);
		if (sched->overlap.failed)
			wfq_host_trace(sched, WFQ_EVENT_MODE);
	}
	if (wfq_backlog_most_ns(&sched->backlog) || sched->backlog.arrears_ns)
		age_backlog(sched, ns);
	if (sched->shared.flusher && now - sched->shared.flush_began >=
	    WFQ_MAX_FLUSH_NS + wfq_backlog_most_ns(&sched->backlog))
		sched->shared.flusher = NULL;
	wfq_expire(sched);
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

void wfq_sched_submit(struct wfq_sched *sched, struct wfq_flow *flow, __u64 cpu_wait_ns)
{
	struct wfq_stats *stats = &wfq_group_of_flow(flow)->stats;
	bool changed = !flow->queued || flow->waking || flow->lease.granted;

	wfq_arrive(sched, flow, cpu_wait_ns);
	if (!stats->queued)
		wfq_stats_update_held(stats, &sched->holds, sched->now);
	stats->queued++;
	flow->queued++;
	if (flow->picked) {
		wfq_serve(sched, flow);
		if (flow->overdue)
			wfq_pay_overdue(sched, flow, wfq_is_lending(sched));
	} else if (changed) {
		wfq_place(sched, flow);
	}
}

void wfq_sched_send_now(struct wfq_sched *sched, struct wfq_flow *flow, const struct wfq_io *io,
			struct wfq_ticket *ticket, __u64 cpu_wait_ns)
{
	wfq_arrive(sched, flow, cpu_wait_ns);
	flow->picked = false;
	wfq_note_sent(sched, flow, io, ticket);
	wfq_place(sched, flow);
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
