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

	sched->tree.allows_leads = !sched->turn.holder && !wfq_takes_turns(sched);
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

/* A write has completed on a disk that seeks, and still counts as in flight. */
void wfq_charge_backlog(struct wfq_sched *sched, struct wfq_flow *flow,
			const struct wfq_ticket *ticket)
{
	struct wfq_backlog *backlog = &sched->backlog;
	struct wfq_flow *owner = backlog->owner;
	__u64 took_ns = wfq_min(sched->now - sched->progress_at, WFQ_STALL_NS);
	__u64 seek_ns = wfq_least_price_ns(&sched->model, ticket->shape);
	__u64 transfer_ns = ticket->pages * WFQ_PLATTER_PAGE_NS;
	bool behind_another = owner && owner != flow;
	__u64 price_ns = ticket->price_ns, unpaid_ns = 0;

	/* An array of disks is faster than one, so this is only a ceiling. */
	if (behind_another)
		price_ns = wfq_min(wfq_max(price_ns, took_ns), seek_ns + transfer_ns);
	if (seek_ns > transfer_ns && took_ns < seek_ns / WFQ_CACHED_FACTOR)
		wfq_backlog_add(backlog, flow, ticket->pages, price_ns, seek_ns * WFQ_SORTING_GAIN);
	else if (owner)
		unpaid_ns = wfq_backlog_draw(backlog, price_ns, took_ns);
	if (!behind_another)
		return;
	sched->turn.disturbed = true;
	wfq_charge(sched, flow, wfq_since(price_ns, ticket->price_ns), 0);
	wfq_charge(sched, owner, unpaid_ns, 0);
	wfq_place(sched, owner);
}

/* @flow has just sent @io. */
void wfq_grant_lease(struct wfq_sched *sched, struct wfq_flow *flow, const struct wfq_io *io)
{
	__u64 price_ns = flow->price_ns;
	__u32 requests;

	if (!wfq_rate_allows_leases(&sched->rate, sched->now) || flow->lane == WFQ_LANE_WRITEBACK ||
	    (sched->active > 1 && (sched->turn.holder || wfq_takes_turns(sched))))
		return;
	/* The pauses within a lease are not seen. */
	if (2 * flow->depth < 3 * WFQ_DEPTH_ONE)
		price_ns += flow->idle.think_ns;
	requests = wfq_lease_grant(&flow->lease, io, price_ns);
	if (!requests)
		return;
	wfq_charge(sched, flow, requests * price_ns, (__s64)requests * io->bytes);
	sched->turns.hidden_until = wfq_later(sched->turns.hidden_until,
					      sched->now + WFQ_MIN_SETTLE_NS);
	sched->turn.disturbed = true;
	sched->turn.settled_at = sched->turns.hidden_until;
}

void wfq_end_lease(struct wfq_sched *sched, struct wfq_flow *flow, __u64 cpu_wait_ns)
{
	struct wfq_stats *stats = &wfq_group_of_flow(flow)->stats;
	__s64 granted = flow->lease.granted, used, price_ns = flow->lease.price_ns;
	int op = granted >> WFQ_LEASE_OP_SHIFT;
	__u32 requests;

	if (!granted)
		return;
	used = wfq_lease_end(&flow->lease);
	requests = wfq_lease_requests(used);
	stats->requests[op] += requests;
	stats->bytes[op] += (__u32)used;
	wfq_rate_count(&sched->rate, requests, sched->now);
	if (op == WFQ_OP_WRITE)
		wfq_turns_note_write(&sched->turns, (__u32)used, sched->now);
	if (requests != wfq_lease_requests(granted))
		wfq_charge(sched, flow, -price_ns * wfq_lease_requests(granted - used),
			   -(__s64)(__u32)(granted - used));
	wfq_note_progress(sched, flow, requests * price_ns, cpu_wait_ns);
	if (!sched->turn.holder)
		wfq_overlap_earn(&sched->overlap, requests * price_ns);
	wfq_price_of(&sched->model, flow->shape, flow->depth)->unchecked_ns +=
		requests * price_ns / WFQ_CALM_CHECKS;
}
