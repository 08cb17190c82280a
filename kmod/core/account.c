// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What a flow pays, what it has got done, and where that puts it in the tree. */
#include "steps.h"

/* Call it after any change to @flow. */
void wfq_place(struct wfq_sched *sched, struct wfq_flow *flow)
{
	bool wants = flow->queued || (flow->sleepers && !flow->waking);
	bool matters = wfq_is_owed(sched, flow) || flow == sched->turn.holder;
	/* A flow that has had its due would only idle the disk by catching up later. */
	bool saves = !flow->busy || flow->visiting || sched->turn.holder;

	sched->tree.allows_leads = wfq_allows_overlap(sched);
	if (!wants)
		wfq_list_leave(&flow->waiting.link);
	else if (!wfq_is_listed(&flow->waiting.link))
		wfq_wait_from(&sched->waiting, &flow->waiting, sched->now);
	wfq_tree_place(&sched->tree, &flow->leaf, wants && !wfq_is_bounded(sched, flow),
		       flow->idle.idling || (flow->busy && matters) ||
		       (flow->waking && !flow->queued), saves ? WFQ_SLACK_NS : 0);
}

/* With cost=bytes, the tree counts a byte as a nanosecond. */
void wfq_charge(struct wfq_sched *sched, struct wfq_flow *flow, __s64 ns, __s64 bytes)
{
	struct wfq_stats *stats = &wfq_group_of_flow(flow)->stats;
	bool by_bytes = sched->settings.cost_bytes;

	wfq_tree_charge(&flow->leaf, by_bytes ? bytes : ns);
	wfq_stats_add_got(stats, ns, sched->now);
	/* The counter must never fall, so refunds are left out of it. */
	if (ns > 0)
		stats->price += by_bytes ? (__u64)bytes :
				ns * sched->model.figures.read_mbps / 1000;
}

/* Since the last call, @flow has done what would have taken @ns alone. */
void wfq_note_progress(struct wfq_sched *sched, struct wfq_flow *flow, __u64 ns,
		       __u64 cpu_wait_ns)
{
	/* A share of bytes says nothing of time, so then any slowed flow is owed. */
	__u32 aim = sched->settings.cost_bytes ? WFQ_MAX_AIM :
						 wfq_due_aim(wfq_share(sched, flow));

	wfq_due_update(&flow->due, sched->now, aim, ns,
		       wfq_less(cpu_wait_ns, WFQ_IO_CPU_WAIT_NS));
}

static bool is_shallow(const struct wfq_flow *flow)
{
	return 2 * flow->depth < 3 * WFQ_DEPTH_ONE;
}

static bool may_lease(struct wfq_sched *sched, const struct wfq_flow *flow)
{
	if (!wfq_leases_are_open(sched->now) || flow->lane == WFQ_LANE_WRITEBACK ||
	    (sched->active > 1 && !wfq_allows_overlap(sched)))
		return false;
	if (!is_shallow(flow))
		return sched->rate.fast;
	/* A slow CPU, or the scheduler's own cost, could keep such a disk below the rate. */
	if (flow->price_ns <= WFQ_FAST_REQUEST_NS && !flow->starved &&
	    wfq_usual_price(sched, flow)->sampled)
		return true;
	/* Nobody would see that its requests are delayed, and keep the queue short for it. */
	return sched->rate.fast && !wfq_due_is_owed(&flow->due);
}

/* @flow has just sent @io. */
void wfq_grant_lease(struct wfq_sched *sched, struct wfq_flow *flow, const struct wfq_io *io)
{
	__u64 price_ns = flow->price_ns;
	__u32 requests;

	/* The pauses within a lease are not seen. */
	if (is_shallow(flow))
		price_ns += wfq_max(flow->idle.think_ns, WFQ_LEASE_THINK_NS);
	if (!may_lease(sched, flow))
		return;
	requests = wfq_lease_grant(&flow->lease, io, price_ns, sched->now);
	if (!requests)
		return;
	wfq_charge(sched, flow, requests * price_ns, (__s64)requests * io->bytes);
	sched->turns.hidden_until = wfq_later(sched->turns.hidden_until,
					      sched->now + WFQ_MIN_SETTLE_NS);
	if (flow != sched->turn.holder)
		sched->turns.leased_until = sched->now + WFQ_MIN_SETTLE_NS;
	sched->turn.disturbed = true;
	sched->turn.settled_at = sched->turns.hidden_until;
}

/*
 * A task that waits for each request would be no slower alone than it was in its
 * lease. So that bounds its thinking, and what its @requests are worth, which is
 * returned. The pauses that are seen say less, since they include the scheduler's
 * own work, and a waking if the flow was held.
 */
static __u64 bound_by_pace(const struct wfq_sched *sched, struct wfq_flow *flow, __u32 requests,
			   __u64 cpu_wait_ns)
{
	const struct wfq_class *c = &sched->model.figures.classes[flow->shape.class_index];
	__u64 took_ns = wfq_less(sched->now - flow->lease.began_at, cpu_wait_ns);

	flow->idle.think_ns = wfq_min(flow->idle.think_ns,
				      wfq_less(took_ns / requests, flow->price_ns));
	return wfq_min((__u64)requests * flow->lease.price_ns,
		       wfq_max(took_ns, requests * wfq_scale(c->cost_ns, flow->shape.units)));
}

void wfq_end_lease(struct wfq_sched *sched, struct wfq_flow *flow, __u64 cpu_wait_ns)
{
	struct wfq_stats *stats = &wfq_group_of_flow(flow)->stats;
	__s64 granted = flow->lease.granted, used, worth_ns, price_ns = flow->lease.price_ns;
	int op = granted >> WFQ_LEASE_OP_SHIFT;
	__u32 requests;

	if (!granted)
		return;
	used = wfq_lease_end(&flow->lease, wfq_max(flow->depth / WFQ_DEPTH_ONE, 1));
	requests = wfq_lease_requests(used);
	worth_ns = requests * price_ns;
	stats->requests[op] += requests;
	stats->bytes[op] += (__u32)used;
	wfq_rate_count(&sched->rate, requests, sched->now);
	if (requests) {
		__u64 done_at = flow->lease.began_at + cpu_wait_ns + requests * price_ns;

		done_at = wfq_earlier(done_at, sched->now);
		sched->holds.sent_at = wfq_later(sched->holds.sent_at, done_at);
		/* What looked like a pause was work, and counts as progress only once. */
		flow->idle.paused_at = sched->now;
		if (is_shallow(flow))
			worth_ns = bound_by_pace(sched, flow, requests, cpu_wait_ns);
	}
	if (op == WFQ_OP_WRITE)
		wfq_turns_note_write(&sched->turns, (__u32)used, sched->now);
	wfq_charge(sched, flow, worth_ns - price_ns * wfq_lease_requests(granted),
		   -(__s64)(__u32)(granted - used));
	wfq_note_progress(sched, flow, requests * price_ns, cpu_wait_ns);
	if (!sched->turn.holder)
		wfq_overlap_earn(&sched->overlap, requests * price_ns);
	wfq_price_of(&sched->model, flow->shape, flow->depth)->unchecked_ns +=
		requests * price_ns / WFQ_CALM_CHECKS;
}
