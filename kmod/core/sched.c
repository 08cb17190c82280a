// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "activity.h"
#include "learn.h"
#include "turn.h"

/*
 * Work in flight, in multiples of what keeps the disk just busy. The excess
 * covers the time to refill it, and lets the model find a disk that is faster.
 */
#define FILL_LIMIT		(WFQ_FILL_ALL * 3 / 2)

/* The pause that a group can make up for: two CPU time slices. */
#define SLACK_NS		(8 * WFQ_MS)
/* Overdue requests get one part in this many of the disk's time. */
#define OVERDUE_PARTS		16

static void update_slack(struct wfq_sched *sched)
{
	const struct wfq_model *model = &sched->model;

	sched->tree.slack = wfq_ns_to_bytes(model, SLACK_NS +
					    WFQ_TURN_SWITCHES * model->switch_ns);
}

void wfq_sched_init(struct wfq_sched *sched, __u64 now)
{
	sched->now = now;
	sched->next_overdue_at = now;
	sched->turn.next_probe_at = now;
	sched->settings.slice_idle_ns = 8 * WFQ_MS;
	sched->tree.epoch = 1;
	wfq_link_init(&sched->active_groups);
	wfq_link_init(&sched->quiet_groups);
	wfq_link_init(&sched->waiting_groups);
	wfq_model_init(&sched->model, now);
	update_slack(sched);
}

void wfq_sched_set_model(struct wfq_sched *sched, const struct wfq_model *model)
{
	sched->model = *model;
	update_slack(sched);
}

void wfq_group_init(struct wfq_group *group, struct wfq_group *parent,
		    __u32 weight)
{
	wfq_node_init(&group->node, parent ? &parent->node : NULL, weight);
	wfq_link_init(&group->active_link);
	wfq_link_init(&group->quiet_link);
	wfq_link_init(&group->waiting_link);
	group->last_lane = WFQ_LANE_SYNC;
}

static struct wfq_group *longest_waiting(const struct wfq_sched *sched)
{
	return wfq_owner(sched->waiting_groups.after, struct wfq_group,
			 waiting_link);
}

static __u64 overdue_at(const struct wfq_sched *sched)
{
	__u64 at = longest_waiting(sched)->waiting_since + WFQ_MAX_WAIT_NS;

	return wfq_before(at, sched->next_overdue_at) ? sched->next_overdue_at :
							at;
}

static struct wfq_group *choose_contended(struct wfq_sched *sched)
{
	struct wfq_turn *turn = &sched->turn;
	struct wfq_node *node;
	bool in_turn;

	if (sched->stalled || !wfq_before(sched->now, overdue_at(sched)))
		return longest_waiting(sched);

	in_turn = (turn->group || turn->probe) && wfq_turn_continues(sched);
	if (sched->fill >= FILL_LIMIT ||
	    (turn->probe == WFQ_PROBE_DRAIN && sched->in_flight))
		return NULL;
	if (in_turn)
		return turn->group->queued ? turn->group : NULL;
	if (sched->active == 1)
		return longest_waiting(sched);
	node = wfq_tree_pick(&sched->tree);
	return node ? wfq_owner(node, struct wfq_group, node) : NULL;
}

void wfq_sched_choose(struct wfq_sched *sched)
{
	if (!sched->queued)
		sched->next = NULL;
	else if (wfq_sched_contended(sched))
		sched->next = choose_contended(sched);
	else
		sched->next = longest_waiting(sched);
}

__u64 wfq_sched_deadline(const struct wfq_sched *sched)
{
	const struct wfq_heap_node *idling = sched->idling_groups.least;
	__u64 at = overdue_at(sched);

	return idling && wfq_before(idling->key, at) ? idling->key : at;
}

static void start_waiting(struct wfq_sched *sched, struct wfq_group *group)
{
	group->waiting_since = sched->now;
	wfq_list_append(&sched->waiting_groups, &group->waiting_link);
}

void wfq_sched_enqueue(struct wfq_sched *sched, struct wfq_group *group,
		       enum wfq_lane lane)
{
	if (!wfq_group_depth(group))
		wfq_activity_begin(sched, group);
	/* ionice classes, too, can be ordered only where a queue forms. */
	if (lane != group->last_lane && lane != WFQ_LANE_WRITEBACK) {
		group->last_lane = lane;
		sched->mixed = true;
		sched->mixed_until = sched->now + WFQ_LINGER_NS;
	}
	wfq_lanes_add(&group->lanes, lane);
	sched->queued++;
	if (!group->queued++) {
		start_waiting(sched, group);
		wfq_activity_update(sched, group);
	}
}

/* Returns whether @io continues the group's stream. */
static bool classify(const struct wfq_sched *sched,
		     const struct wfq_group *group, const struct wfq_io *io,
		     struct wfq_ticket *ticket)
{
	bool sequential = io->op != WFQ_OP_DISCARD &&
			  io->sector == group->stream_end[io->op];
	enum wfq_kind kind = WFQ_DISCARD;

	if (io->op == WFQ_OP_READ)
		kind = sequential ? WFQ_SEQ_READ : WFQ_RAND_READ;
	else if (io->op == WFQ_OP_WRITE)
		kind = sequential ? WFQ_SEQ_WRITE : WFQ_RAND_WRITE;
	wfq_classify(ticket, kind, io->bytes);
	ticket->resumed = sequential && io->sector != sched->disk_end;
	return sequential;
}

/* Puts @io in flight and charges for it. Returns its price. */
static __u64 send(struct wfq_sched *sched, struct wfq_group *group,
		  const struct wfq_io *io, struct wfq_ticket *ticket)
{
	const struct wfq_model *model = &sched->model;
	__u64 disk = io->bytes, solo = io->bytes;
	__u32 depth;

	ticket->sent_at = sched->now;
	ticket->unloaded = !sched->in_flight;
	ticket->fill = wfq_fill(model, ticket);
	sched->fill += ticket->fill;
	if (!sched->in_flight++)
		sched->progress_at = sched->now;
	group->in_flight++;
	sched->disk_end = io->sector + (io->bytes >> 9);
	group->stream_end[io->op] = sched->disk_end;

	/* A request may find its companion just completed and not yet replaced. */
	depth = wfq_max(wfq_group_depth(group), group->last_depth);
	group->last_depth = wfq_group_depth(group);
	if (!sched->settings.cost_bytes) {
		solo = wfq_ns_to_bytes(model, group->idled_ns +
			wfq_solo_ns(model, ticket, depth));
		disk = sched->settings.strict ? solo :
			wfq_ns_to_bytes(model, wfq_cost_ns(model, ticket));
	}
	group->idled_ns = 0;
	group->stats.bytes[io->op] += io->bytes;
	group->stats.requests[io->op]++;
	group->stats.price += solo;
	if (sched->active > 1) {
		wfq_tree_charge(&sched->tree, &group->node, disk, solo);
		wfq_activity_place(sched, group);
	}
	return disk;
}

static void note_overdue(struct wfq_sched *sched,
			 const struct wfq_ticket *ticket)
{
	sched->next_overdue_at = sched->now + wfq_min(WFQ_MAX_WAIT_NS,
		OVERDUE_PARTS * wfq_cost_ns(&sched->model, ticket));
	/* Others must not queue behind requests that may never complete. */
	if (!sched->stalled &&
	    sched->now - sched->progress_at >= WFQ_MAX_WAIT_NS / 2) {
		sched->stalled = sched->in_flight;
		sched->stalled_at = ++sched->now;
	}
}

bool wfq_sched_dispatch(struct wfq_sched *sched, const struct wfq_io *io,
			enum wfq_lane lane, struct wfq_ticket *ticket)
{
	struct wfq_group *group = sched->next;
	bool sequential = classify(sched, group, io, ticket);
	bool in_order = wfq_sched_contended(sched) && !sched->stalled;
	__u64 price;

	if (in_order && !wfq_before(sched->now, overdue_at(sched))) {
		note_overdue(sched, ticket);
		in_order = false;
	}
	if (in_order) {
		wfq_turn_consider_probe(sched, group, ticket);
		if (sched->turn.probe == WFQ_PROBE_DRAIN && sched->in_flight)
			return false;
	}

	group->last_cost_ns = wfq_cost_ns(&sched->model, ticket);
	wfq_lanes_take(&group->lanes, lane, group->last_cost_ns);
	if (group->last_cost_ns >= sched->peak_cost_ns ||
	    sched->now - sched->peak_cost_at > WFQ_MAX_WAIT_NS / 2) {
		sched->peak_cost_ns = group->last_cost_ns;
		sched->peak_cost_at = sched->now;
	}
	group->stats.held_ns += sched->now - group->waiting_since;
	wfq_list_leave(&group->waiting_link);
	sched->queued--;
	if (--group->queued)
		start_waiting(sched, group);

	price = send(sched, group, io, ticket);
	if (in_order)
		wfq_turn_sent(sched, group, ticket, price, sequential);
	return true;
}

void wfq_sched_dispatch_urgent(struct wfq_sched *sched, struct wfq_group *group,
			       const struct wfq_io *io,
			       struct wfq_ticket *ticket)
{
	if (!wfq_group_depth(group))
		wfq_activity_begin(sched, group);
	classify(sched, group, io, ticket);
	send(sched, group, io, ticket);
}

void wfq_sched_complete(struct wfq_sched *sched, struct wfq_group *group,
			const struct wfq_ticket *ticket, bool timed)
{
	struct wfq_model *model = &sched->model;
	struct wfq_completion seen = {
		.at = sched->now,
		.busy_ns = sched->now - sched->progress_at,
		.shared = sched->active > 1 &&
			  sched->turn.probe != WFQ_PROBE_MEASURE,
		.drained = sched->in_flight == 1,
	};
	bool window_ended = false;

	if (sched->stalled && wfq_before(ticket->sent_at, sched->stalled_at))
		sched->stalled--;
	else if (timed && !sched->stalled)
		window_ended = wfq_learn(model, ticket, &seen);
	if (window_ended)
		update_slack(sched);
	if (sched->active > 1)
		wfq_group_note_progress(group,
			wfq_solo_ns(model, ticket, wfq_group_depth(group)),
			wfq_tree_share(&sched->tree, &group->node), sched->now);
	sched->completed_at = sched->now;
	sched->progress_at = sched->now;
	group->progress_at = sched->now;
	sched->fill -= ticket->fill;
	sched->in_flight--;
	group->in_flight--;

	if (sched->turn.probe)
		wfq_turn_probe_completion(sched, window_ended);
	if (!wfq_group_depth(group))
		wfq_activity_pause(sched, group, wfq_latency_ns(model, ticket));
	/* A group that nobody waits for has no place to change. */
	if (wfq_group_is_slowed(group) || sched->settings.strict ||
	    group->node.own.awaited.from)
		wfq_activity_update(sched, group);
}

void wfq_sched_flushed(struct wfq_sched *sched, __u64 took_ns)
{
	/* Until the last completion it was only waiting its turn. */
	wfq_learn_flush(&sched->model,
			wfq_min(took_ns, sched->now - sched->completed_at),
			sched->now);
}

void wfq_sched_charge_flush(struct wfq_sched *sched, struct wfq_group *group)
{
	__u64 price = wfq_ns_to_bytes(&sched->model, sched->model.flush_ns);

	wfq_sched_touch(sched, group);
	group->stats.price += price;
	if (sched->active > 1) {
		wfq_tree_charge(&sched->tree, &group->node, price, price);
		wfq_activity_place(sched, group);
	}
}
