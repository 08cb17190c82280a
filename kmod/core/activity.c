// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Flows come, pause, are waited for, and go. */
#include "steps.h"

enum presence { ABSENT, IDLED_FOR, BUSY };

static void set_presence(struct wfq_sched *sched, struct wfq_flow *flow, enum presence presence)
{
	sched->present += (presence != ABSENT) - wfq_flow_is_present(flow);
	flow->busy = presence == BUSY;
	flow->idle.idling = presence == IDLED_FOR;
}

static void activate(struct wfq_sched *sched, struct wfq_flow *flow)
{
	struct wfq_group *group = wfq_group_of_flow(flow);
	/* Between its turns, writeback may run short of dirty pages through no wish of its own. */
	bool interrupted = flow->lane == WFQ_LANE_WRITEBACK && wfq_takes_turns(sched) &&
			   sched->now - flow->idle.paused_at < wfq_round_ns(&sched->model);

	wfq_host_get(flow);
	if (!group->own.active_weight)
		wfq_stats_restart_got(&group->stats, sched->now);
	flow->active = true;
	flow->heavy = flow->lane == WFQ_LANE_WRITEBACK;
	flow->due = (struct wfq_due){ interrupted, sched->now };
	sched->active++;
	wfq_tree_activate(&sched->tree, &flow->leaf, interrupted);
}

static void deactivate(struct wfq_sched *sched, struct wfq_flow *flow)
{
	wfq_end_lease(sched, flow, 0);
	set_presence(sched, flow, ABSENT);
	if (flow == sched->turn.holder)
		wfq_end_turn(sched);
	if (flow == sched->overdue.lender)
		sched->overdue.lender = NULL;
	if (flow == sched->turns.writer)
		sched->turns.writer = NULL;
	if (flow->heavy && sched->overlap.failed)
		wfq_overlap_hasten(&sched->overlap);
	wfq_list_leave(&flow->expected.link);
	wfq_list_leave(&flow->silent.link);
	wfq_tree_deactivate(&sched->tree, &flow->leaf);
	flow->active = false;
	if (!--sched->active)
		wfq_overlap_forgive(&sched->overlap, sched->now);
	wfq_host_put(flow);
}

/* The time for which the disk had shared work during @flow's pause. */
static __u64 shared_ns_in_pause(const struct wfq_sched *sched, const struct wfq_flow *flow)
{
	return flow->wrote ? sched->shared.ns - flow->idle.shared_ns : 0;
}

static __u64 idle_limit_ns(const struct wfq_sched *sched, const struct wfq_flow *flow)
{
	return wfq_idle_limit_ns(&flow->idle, sched->settings.slice_idle_ns, sched->model.seeks);
}

/* @flow pays for the time that others waited for it, up to @most_ns. */
static void stop_idling(struct wfq_sched *sched, struct wfq_flow *flow, __u64 cpu_wait_ns,
			__u64 most_ns)
{
	struct wfq_turn *turn = &sched->turn;
	__u64 shared_ns = shared_ns_in_pause(sched, flow);
	__u64 ns = wfq_min(wfq_less(sched->now - flow->idle.paused_at, shared_ns), most_ns);
	bool overlapped = wfq_is_overlapping(sched);

	set_presence(sched, flow, ABSENT);
	if (flow->lease.granted)
		return;
	cpu_wait_ns = wfq_min(cpu_wait_ns, ns);
	ns -= cpu_wait_ns;
	if (overlapped)
		wfq_overlap_earn(&sched->overlap, ns);
	/* While others were sending, its wait for a CPU cost them nothing. */
	ns += wfq_idle_excuse(&flow->idle, wfq_min(cpu_wait_ns, sched->now - sched->holds.sent_at));
	if (wfq_pays_for_pause(sched, flow, flow->idle.paused_at))
		ns = wfq_turn_correct(turn, 0, ns + shared_ns, false, false);
	wfq_charge(sched, flow, ns, 0);
}

/*
 * In turns, the disk would have idled through this pause, so overlap has gained it.
 * Nobody has paid for it, so it must not hide a loss while any flow is awaited.
 */
static void credit_free_pause(struct wfq_sched *sched, __u64 think_ns)
{
	if (wfq_allows_overlap(sched) && !wfq_awaits_any(sched))
		wfq_overlap_earn(&sched->overlap, think_ns);
}

static void end_pause(struct wfq_sched *sched, struct wfq_flow *flow, __u64 cpu_wait_ns)
{
	__u64 pause_ns = wfq_less(sched->now - flow->idle.paused_at,
				  shared_ns_in_pause(sched, flow));
	__u64 think_ns = wfq_less(pause_ns, cpu_wait_ns);
	__u64 limit_ns = idle_limit_ns(sched, flow);
	bool soon = pause_ns <= limit_ns;

	flow->visiting = !flow->idle.idling && flow->lane != WFQ_LANE_WRITEBACK &&
			 think_ns > 2 * (__u64)flow->price_ns && !wfq_lease_was_used(&flow->lease);
	if (flow->idle.idling)
		stop_idling(sched, flow, cpu_wait_ns, limit_ns);
	else if (soon && !flow->lease.granted)
		credit_free_pause(sched, think_ns);
	if (flow->lease.granted)
		return;
	wfq_idle_note_pause(&flow->idle, think_ns, soon);
	/* A task would think and rest when alone too. Writeback pauses because it was slowed. */
	if (flow->lane == WFQ_LANE_WRITEBACK)
		think_ns = 0;
	if (think_ns > sched->settings.slice_idle_ns)
		wfq_idle_note_rest(&flow->idle, think_ns);
	wfq_note_progress(sched, flow, wfq_min(think_ns, WFQ_MAX_WAIT_NS), cpu_wait_ns);
	/* With a quantum, a visitor waits for the whole turn anyway. */
	if (flow->visiting && !sched->settings.quantum)
		wfq_depth_note_visit(&sched->depth, flow->due.lag_ns, sched->now);
	if (flow == sched->turn.holder && !soon)
		sched->turn.writing_since = sched->now;
}

/* @flow is about to have something outstanding. */
void wfq_resume(struct wfq_sched *sched, struct wfq_flow *flow, __u64 cpu_wait_ns)
{
	if (!flow->busy) {
		if (!flow->active)
			activate(sched, flow);
		end_pause(sched, flow, cpu_wait_ns);
		wfq_list_leave(&flow->silent.link);
		wfq_list_leave(&flow->expected.link);
		set_presence(sched, flow, BUSY);
		flow->resumed_at = sched->now;
	}
	wfq_end_lease(sched, flow, cpu_wait_ns);
}

/* What a woken task was woken for, or any other task's request, has arrived. */
void wfq_arrive(struct wfq_sched *sched, struct wfq_flow *flow, __u64 cpu_wait_ns)
{
	wfq_resume(sched, flow, cpu_wait_ns);
	if (flow->waking) {
		flow->waking = false;
		sched->wakes--;
		wfq_list_leave(&flow->expected.link);
	}
}

static bool is_worth_idling_for(const struct wfq_sched *sched, const struct wfq_flow *flow)
{
	const struct wfq_turn *turn = &sched->turn;

	/*
	 * Writeback stops for want of dirty pages, and no completion brings more. But
	 * a sample takes so long that any short pause would spoil it.
	 */
	if (!sched->settings.slice_idle_ns ||
	    (flow->lane == WFQ_LANE_WRITEBACK && !(flow == turn->holder && turn->wants_sample)))
		return false;
	if (sched->settings.strict)
		return true;
	if (!wfq_idle_returns_soon(&flow->idle))
		return false;
	return wfq_is_owed(sched, flow) ||
	       (flow == turn->holder &&
		(turn->wants_sample ||
		 flow->idle.think_ns <= 2 * wfq_max(flow->price_ns, sched->model.figures.switch_ns)));
}

void wfq_pause_if_dry(struct wfq_sched *sched, struct wfq_flow *flow)
{
	if (!flow->busy || wfq_flow_has_outstanding(flow))
		return;
	flow->idle.paused_at = sched->now;
	flow->idle.shared_ns = sched->shared.ns;
	set_presence(sched, flow, is_worth_idling_for(sched, flow) ? IDLED_FOR : ABSENT);
	wfq_wait_from(&sched->pausing, &flow->expected, sched->now);
	wfq_wait_from(&sched->quiet, &flow->silent, sched->now);
}

/* One sleeper at a time, since nothing is charged until its request arrives. */
void wfq_wake(struct wfq_sched *sched, struct wfq_flow *flow)
{
	struct wfq_stats *stats = &wfq_group_of_flow(flow)->stats;

	wfq_stats_update_sleep(stats, sched->now);
	stats->sleepers--;
	stats->tag_waits++;
	flow->sleepers--;
	flow->ahead = flow->queued;
	sched->wakes += !flow->waking;
	flow->waking = true;
	wfq_wait_from(&sched->waking, &flow->expected, sched->now);
	wfq_host_wake(flow);
}

/* A task that has written may be waiting for the journal or a flush. */
static bool awaits_shared_work(const struct wfq_sched *sched, const struct wfq_flow *flow)
{
	return flow->wrote && (wfq_has_shared_work(sched) ||
			       sched->now - sched->shared.ended_at < sched->settings.slice_idle_ns);
}

static bool is_blocked_by_others(const struct wfq_sched *sched, const struct wfq_flow *flow)
{
	struct wfq_group *group = wfq_group_of_flow(flow);
	int lane;

	for (lane = 0; lane < WFQ_LANES; lane++)
		if (group->flows[lane].busy)
			return false;
	return flow->lane != WFQ_LANE_WRITEBACK && !awaits_shared_work(sched, flow) &&
	       wfq_host_task_state(group) == WFQ_TASK_BLOCKED;
}

bool wfq_is_lending(const struct wfq_sched *sched)
{
	const struct wfq_flow *lender = sched->overdue.lender;

	return lender && !lender->idle.idling && is_blocked_by_others(sched, lender);
}

/*
 * Where the CPU is the limit, a flow's pause is mostly a wait for other flows'
 * tasks. Those give up the CPU only if they are held for it.
 */
static bool awaits_cpu(const struct wfq_sched *sched, const struct wfq_flow *flow)
{
	return sched->settings.strict &&
	       sched->now - sched->holds.sent_at < sched->settings.slice_idle_ns &&
	       wfq_host_task_state(wfq_group_of_flow(flow)) == WFQ_TASK_RUNNABLE;
}

/* A blocked task may need one of the requests that are held for it. */
static bool awaits_end_of_rest(const struct wfq_sched *sched, const struct wfq_flow *flow)
{
	return sched->now - flow->idle.paused_at < idle_limit_ns(sched, flow) &&
	       !is_blocked_by_others(sched, flow);
}

static void expire_pause(struct wfq_sched *sched, struct wfq_flow *flow)
{
	struct wfq_flow *lender = sched->overdue.lender;

	if (flow->idle.idling && sched->settings.slice_idle_ns >= WFQ_MIN_REPEATED_IDLE_NS &&
	    (awaits_shared_work(sched, flow) || awaits_cpu(sched, flow) ||
	     awaits_end_of_rest(sched, flow))) {
		wfq_wait_from(&sched->pausing, &flow->expected, sched->now);
		return;
	}
	wfq_list_leave(&flow->expected.link);
	if (flow->idle.idling) {
		/* A wait in vain for several flows at once is paid for once. */
		stop_idling(sched, flow, 0, wfq_min(sched->now - sched->gave_up_at,
						    idle_limit_ns(sched, flow)));
		sched->gave_up_at = sched->now;
	}
	wfq_end_lease(sched, flow, 0);
	wfq_place(sched, flow);
	if (wfq_list_first(&sched->waiting) && is_blocked_by_others(sched, flow) &&
	    (!lender || wfq_share(sched, flow) >= wfq_share(sched, lender)))
		sched->overdue.lender = flow;
}

static void expire_wake(struct wfq_sched *sched, struct wfq_flow *flow)
{
	wfq_list_leave(&flow->expected.link);
	flow->waking = false;
	sched->wakes--;
	wfq_pause_if_dry(sched, flow);
	wfq_place(sched, flow);
}

/* A flow that waits for a long flush has not gone, and a lender needs a weight to lend. */
static bool keeps_weight(const struct wfq_sched *sched, const struct wfq_flow *flow)
{
	return sched->now - flow->idle.paused_at < WFQ_MAX_WAIT_NS &&
	       (awaits_shared_work(sched, flow) ||
		(flow == sched->overdue.lender && wfq_list_first(&sched->waiting)));
}

static void expire_quiet(struct wfq_sched *sched, struct wfq_flow *flow)
{
	if (keeps_weight(sched, flow))
		wfq_wait_from(&sched->quiet, &flow->silent, sched->now);
	else
		deactivate(sched, flow);
}

/* Nobody is held for ever for requests that the disk does not answer. */
static void expire_flight(struct wfq_sched *sched, struct wfq_flow *flow)
{
	/* They may only be slow, and will not meet the clock again. */
	if (flow == sched->turn.holder && !sched->turn.disturbed)
		wfq_charge(sched, flow, WFQ_STALL_NS, 0);
	if (!flow->lost)
		wfq_host_get(flow);
	flow->lost += flow->in_flight;
	flow->generation++;
	sched->in_flight -= flow->in_flight;
	sched->depth.fill -= flow->fill_in_flight;
	wfq_overtaken_forget(&sched->overtaken);
	sched->turn.disturbed = true;
	flow->in_flight = 0;
	flow->fill_in_flight = 0;
	flow->reads_in_flight = 0;
	wfq_list_leave(&flow->silent.link);
	wfq_pause_if_dry(sched, flow);
	wfq_place(sched, flow);
}

static struct wfq_wait *expired(const struct wfq_sched *sched, const struct wfq_link *list,
				__u64 ns)
{
	struct wfq_wait *wait = wfq_first_wait(list);

	return wait && sched->now - wait->since >= ns ? wait : NULL;
}

static bool expire_one(struct wfq_sched *sched)
{
	struct wfq_wait *wake = expired(sched, &sched->waking, WFQ_WAKE_NS);
	struct wfq_wait *pause = expired(sched, &sched->pausing,
					 wfq_max(sched->settings.slice_idle_ns, 1));
	struct wfq_wait *quiet = expired(sched, &sched->quiet, WFQ_LINGER_NS);
	struct wfq_wait *flight = expired(sched, &sched->flying, wfq_patience_ns(sched));

	if (wake)
		expire_wake(sched, container_of(wake, struct wfq_flow, expected));
	else if (pause)
		expire_pause(sched, container_of(pause, struct wfq_flow, expected));
	else if (quiet)
		expire_quiet(sched, container_of(quiet, struct wfq_flow, silent));
	else if (flight)
		expire_flight(sched, container_of(flight, struct wfq_flow, silent));
	return wake || pause || quiet || flight;
}

/* What is left over is past its deadline, so the host comes back at once if it matters. */
void wfq_expire(struct wfq_sched *sched)
{
	int left = WFQ_BATCH;

	while (left-- && expire_one(sched))
		;
}

void wfq_sched_drop_all(struct wfq_sched *sched)
{
	struct wfq_wait *wait;

	while ((wait = wfq_first_wait(&sched->waking)))
		expire_wake(sched, container_of(wait, struct wfq_flow, expected));
	while ((wait = wfq_first_wait(&sched->quiet)))
		deactivate(sched, container_of(wait, struct wfq_flow, silent));
}
