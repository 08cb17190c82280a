// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A request is priced when it is sent, and counts as progress when it ends. */
#include "steps.h"

/* How urgently a use of @flow's price calls for checking it. */
static __u64 unchecked_ns(const struct wfq_sched *sched, const struct wfq_flow *flow,
			  const struct wfq_price *price)
{
	const struct wfq_class *c = &sched->model.figures.classes[flow->shape.class_index];

	/* A flow that is held back may only seem to have its due, by a price that is too high. */
	if (!wfq_awaits_any(sched) && !flow->queued)
		return flow->price_ns / WFQ_CALM_CHECKS;
	/* Among flows that fill the disk with like requests, an error changes no share. */
	if (!sched->turn.holder && wfq_is_owed(sched, flow) && wfq_price_is_founded(c, price) &&
	    flow->shape.class_index == sched->last_shape.class_index &&
	    wfq_is_saturating(c, c->cost_ns, flow->depth))
		return 0;
	return flow->price_ns;
}

/* Prices @io, charges for it, and counts it as in flight. */
void wfq_note_sent(struct wfq_sched *sched, struct wfq_flow *flow, const struct wfq_io *io,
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
	/* A flow that gets its tags one by one would be deeper alone, by an unknown amount. */
	if (flow->starved && flow != sched->turn.holder)
		flow->price_ns = wfq_min(flow->price_ns, wfq_price_ns(&sched->model, flow->shape,
					 WFQ_MAX_DEPTH * WFQ_DEPTH_ONE));
	flow->fill = wfq_fill(&sched->model, flow->shape);
	flow->wrote = io->op == WFQ_OP_WRITE;
	price = wfq_price_of(&sched->model, flow->shape, depth);
	price->unchecked_ns += unchecked_ns(sched, flow, price);
	wfq_charge(sched, flow, flow->price_ns, io->bytes);

	ticket->price_ns = flow->price_ns;
	ticket->shape = flow->shape;
	ticket->fill = flow->fill;
	ticket->pages = wfq_min(io->bytes >> 12, 0xffff);
	ticket->generation = flow->generation;
	ticket->unloaded = !sched->in_flight;
	ticket->moved = io->sector != sched->disk_end;
	ticket->near = io->op == WFQ_OP_READ &&
		       io->sector - sched->read_end + WFQ_NEAR_SECTORS <= 2 * WFQ_NEAR_SECTORS;

	if (flow != sched->turn.holder) {
		sched->turn.disturbed = true;
	} else {
		sched->turn.sent_ns += flow->price_ns;
		if (!flow->in_flight) {
			sched->turn.timed_at = sched->now;
			sched->turn.disturbed = sched->in_flight || wfq_has_shared_work(sched);
		}
	}
	if (!flow->in_flight++) {
		flow->unanswered = true;
		wfq_wait_from(&sched->flying, &flow->silent, sched->now);
	}
	flow->fill_in_flight += flow->fill;
	flow->reads_in_flight += io->op == WFQ_OP_READ;
	if (!sched->in_flight++) {
		sched->progress_at = sched->now;
		sched->fresh = true;
	}
	sched->depth.fill += flow->fill;
	sched->disk_end = end;
	if (io->op == WFQ_OP_READ)
		sched->read_end = end;
	sched->last_shape = flow->shape;
	sched->holds.sent_at = sched->now;
	wfq_rate_count(&sched->rate, 1, sched->now);
	group->stats.bytes[io->op] += io->bytes;
	group->stats.requests[io->op]++;
	if (!flow->wrote)
		return;
	wfq_flush_credit_earn(&group->flush_credit);
	if (flow->lane != WFQ_LANE_WRITEBACK && wfq_writes_seek(&sched->model))
		wfq_overtaken_watch(&sched->overtaken, sched->in_flight, true);
}

static void note_depth(const struct wfq_sched *sched, struct wfq_flow *flow)
{
	__u32 depth = wfq_clamp(flow->queued + flow->in_flight + flow->sleepers, 1,
				wfq_clamp(sched->disk_depth, 1, WFQ_MAX_DEPTH));

	depth = wfq_min(depth, wfq_depth_limit(sched, flow));
	/* Leased requests may still be in flight, unseen. */
	if (depth * WFQ_DEPTH_ONE > flow->depth || !wfq_lease_is_recent(&flow->lease, sched->now))
		flow->depth = wfq_blend(flow->depth, depth * WFQ_DEPTH_ONE, 2 * WFQ_BLEND_PARTS);
	/* Rounding would otherwise leave the average just short of a steady depth. */
	if (flow->depth >= depth * WFQ_DEPTH_ONE - WFQ_BLEND_PARTS &&
	    flow->depth <= depth * WFQ_DEPTH_ONE + WFQ_BLEND_PARTS)
		flow->depth = depth * WFQ_DEPTH_ONE;
}

void wfq_sched_complete(struct wfq_sched *sched, struct wfq_flow *flow,
			const struct wfq_ticket *ticket, bool timed)
{
	/* The generation wraps, so the counts have the last word. */
	if (flow->lost && (ticket->generation != flow->generation || !flow->in_flight)) {
		sched->turn.disturbed = true;
		if (!--flow->lost)
			wfq_host_put(flow);
		return;
	}
	if (timed)
		wfq_time_completion(sched, flow, ticket);
	else
		sched->turn.disturbed = true;
	if (wfq_is_overlapping(sched))
		wfq_overlap_earn(&sched->overlap, ticket->price_ns);
	wfq_overlap_note_price(&sched->overlap, ticket->price_ns);
	if (wfq_is_write(ticket->shape) && wfq_hides_writes(&sched->model))
		wfq_turns_note_write(&sched->turns, (__u32)ticket->pages << 12, sched->now);
	if (flow->unanswered && !ticket->unloaded && !flow->queued && !flow->sleepers &&
	    flow->lane != WFQ_LANE_WRITEBACK && !flow->lease.granted)
		wfq_depth_note_wait(&sched->depth, sched->now - flow->resumed_at,
				    wfq_latency_ns(&sched->model, ticket->shape), sched->now);
	note_depth(sched, flow);
	wfq_lease_note_end(&flow->lease, sched->now);
	flow->starved = flow->sleepers;
	wfq_note_progress(sched, flow, ticket->price_ns, 0);
	wfq_idle_earn_excuse(&flow->idle, ticket->price_ns);

	flow->unanswered = false;
	flow->visiting = false;
	if (--flow->in_flight)
		wfq_wait_from(&sched->flying, &flow->silent, sched->now);
	else
		wfq_list_leave(&flow->silent.link);
	sched->in_flight--;
	wfq_overtaken_note_end(&sched->overtaken, wfq_is_read(ticket->shape), sched->in_flight);
	flow->fill_in_flight -= ticket->fill;
	if (wfq_is_read(ticket->shape) && flow->reads_in_flight)
		flow->reads_in_flight--;
	sched->depth.fill -= ticket->fill;
	sched->progress_at = sched->now;
	sched->fresh = false;
	wfq_pause_if_dry(sched, flow);
	wfq_place(sched, flow);
}
