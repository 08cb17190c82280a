// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "activity.h"
#include "learn.h"
#include "turn.h"

/*
 * Work in flight, in multiples of what keeps the disk just busy. The excess
 * covers the time to refill it, and lets the model find a disk that is faster.
 */
#define FILL_LIMIT		(WFQ_FILL_ALL * 3 / 2)
#define CALM_FILL_LIMIT		(WFQ_FILL_ALL * 3)
#define REFILL_LIMIT		(WFQ_FILL_ALL * 9U / 8)
#define SMALL_FILL		(WFQ_FILL_ALL / 3)

/* The pause that a group can make up for: two CPU time slices. */
#define SLACK_NS		(8 * WFQ_MS)
/* In the shortest pause, each light group can still start a long request or turn. */
#define AWAITED_SLACK_NS	(100 * WFQ_MS)
#define AWAITED_SLACKS		8
/* Between windows, where no price is needed yet and learning is most of the work. */
#define LONE_REST_NS		(100 * WFQ_MS)
/* Overdue requests get one part in this many of the disk's time. */
#define OVERDUE_PARTS		16

static void update_slack(struct wfq_sched *sched)
{
	const struct wfq_model *model = &sched->model;

	sched->tree.slack = wfq_ns_to_bytes(model, SLACK_NS + wfq_turn_ns(model));
	sched->tree.awaited_slack = wfq_ns_to_bytes(model, AWAITED_SLACK_NS) +
				    AWAITED_SLACKS * sched->tree.slack;
}

void wfq_sched_init(struct wfq_sched *sched, __u64 now)
{
	sched->now = now;
	sched->next_overdue_at = now;
	sched->calm_from = now;
	sched->learn_at = now;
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
	/* A probe waits for a window, which a pinned model never ends. */
	if (sched->turn.probe)
		wfq_turn_end_probe(sched);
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

/* Whether others have slowed no group lately. */
static bool is_calm(const struct wfq_sched *sched)
{
	return !wfq_before(sched->now, sched->calm_from) &&
	       !sched->settings.strict && !sched->mixed;
}

static bool is_draining(const struct wfq_sched *sched)
{
	return sched->turn.probe == WFQ_PROBE_DRAIN && sched->in_flight;
}

static struct wfq_group *first_in_tree(struct wfq_sched *sched)
{
	struct wfq_node *node;

	if (sched->active == 1)
		return longest_waiting(sched);
	node = wfq_tree_pick(&sched->tree);
	return node ? wfq_owner(node, struct wfq_group, node) : NULL;
}

/*
 * Sending after a completion costs the host a thread's wake-up, while sending
 * after a submission is free. So a disk that stays busy for one more completion
 * is left to @group's next submission.
 */
static bool refill_can_wait(const struct wfq_sched *sched,
			    const struct wfq_group *group)
{
	return sched->only_completed && group->in_flight &&
	       group->last_fill <= SMALL_FILL &&
	       sched->fill >= REFILL_LIMIT + group->last_fill;
}

static struct wfq_group *choose_contended(struct wfq_sched *sched)
{
	bool full = sched->fill >= FILL_LIMIT && !is_calm(sched);
	struct wfq_turn *turn = &sched->turn;
	struct wfq_group *group;

	if (sched->stalled || !wfq_before(sched->now, overdue_at(sched)))
		return longest_waiting(sched);

	if (sched->fill >= CALM_FILL_LIMIT ||
	    (full && (turn->probe || (turn->group && turn->bytes_left > 0))))
		return NULL;
	if (wfq_turn_continues(sched))
		return turn->group->queued && !is_draining(sched) ? turn->group :
								    NULL;
	group = first_in_tree(sched);
	/* One small request adds little to a full disk, and waiting costs it much. */
	if (full && group && (group->in_flight || group->last_fill > SMALL_FILL))
		return NULL;
	return group && refill_can_wait(sched, group) ? NULL : group;
}

struct wfq_group *wfq_sched_pick(struct wfq_sched *sched)
{
	return wfq_sched_contended(sched) ? choose_contended(sched) :
					    longest_waiting(sched);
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

/* Returns whether @io continues the group's stream. */
static inline bool classify(const struct wfq_sched *sched,
			    const struct wfq_group *group,
			    const struct wfq_io *io, struct wfq_ticket *ticket)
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

/* Puts @io in flight. Returns its price. */
static inline __u64 send(struct wfq_sched *sched, struct wfq_group *group,
			 const struct wfq_io *io, struct wfq_ticket *ticket)
{
	const struct wfq_model *model = &sched->model;
	__u64 price = io->bytes;
	__u32 depth;

	ticket->sent_at = sched->now;
	ticket->unloaded = !sched->in_flight;
	ticket->fill = wfq_fill(model, ticket);
	sched->fill += ticket->fill;
	group->last_fill = ticket->fill;
	if (!sched->in_flight++)
		sched->progress_at = sched->now;
	group->in_flight++;
	sched->disk_end = io->sector + (io->bytes >> 9);
	group->stream_end[io->op] = sched->disk_end;

	/* A request may find its companion just completed and not yet replaced. */
	depth = wfq_max(wfq_group_depth(group), group->last_depth);
	group->last_depth = wfq_group_depth(group);
	if (!sched->settings.cost_bytes)
		price = wfq_ns_to_bytes(model, group->idled_ns +
					wfq_solo_ns(model, ticket, depth));
	group->idled_ns = 0;
	group->stats.bytes[io->op] += io->bytes;
	group->stats.requests[io->op]++;
	group->stats.price += price;
	return price;
}

/* Returns what it was charged for occupying the disk. */
static __u64 send_and_charge(struct wfq_sched *sched, struct wfq_group *group,
			     const struct wfq_io *io, struct wfq_ticket *ticket)
{
	__u64 solo = send(sched, group, io, ticket), disk = solo;

	if (!sched->settings.cost_bytes && !sched->settings.strict)
		disk = wfq_ns_to_bytes(&sched->model,
				       wfq_cost_ns(&sched->model, ticket));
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
		if (is_draining(sched))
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
	sched->only_completed = false;
	if (--group->queued)
		start_waiting(sched, group);

	price = send_and_charge(sched, group, io, ticket);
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
	send_and_charge(sched, group, io, ticket);
}

static bool could_pass(struct wfq_sched *sched, const struct wfq_group *group,
		       const struct wfq_ticket *ticket)
{
	if (sched->queued || sched->mixed)
		return false;
	if (sched->active == 1)
		return sched->in_flight < sched->disk_depth;
	return is_calm(sched) && sched->fill < CALM_FILL_LIMIT &&
	       !wfq_learn_is_due(&sched->model, ticket,
				 wfq_group_depth(group) + 1, sched->now) &&
	       !wfq_turn_continues(sched);
}

/*
 * Where latency limits a group, so does the pause between a completion and the
 * request that replaces it. A pause with nothing outstanding is paid for as an
 * idle disk instead.
 */
static void note_replacement(struct wfq_sched *sched, struct wfq_group *group,
			     const struct wfq_ticket *ticket)
{
	__u64 latency_ns = wfq_latency_ns(&sched->model, ticket);
	__u64 pause_ns = sched->now - group->progress_at;
	__u32 depth = wfq_group_depth(group) + 1;

	if (latency_ns <= depth * wfq_cost_ns(&sched->model, ticket))
		return;
	pause_ns -= wfq_min(group->cpu_wait_ns, pause_ns);
	group->idled_ns += wfq_min(pause_ns, latency_ns / 4) / depth;
}

bool wfq_sched_submit(struct wfq_sched *sched, struct wfq_group *group,
		      const struct wfq_io *io, enum wfq_lane lane,
		      struct wfq_ticket *ticket)
{
	if (!wfq_group_depth(group))
		wfq_activity_begin(sched, group);
	/* ionice classes, too, can be ordered only where a queue forms. */
	if (lane != group->last_lane && lane != WFQ_LANE_WRITEBACK) {
		group->last_lane = lane;
		sched->mixed = true;
		sched->mixed_until = sched->now + WFQ_LINGER_NS;
	}
	classify(sched, group, io, ticket);
	if (could_pass(sched, group, ticket)) {
		send(sched, group, io, ticket);
		return true;
	}

	if (wfq_group_depth(group) < group->last_depth &&
	    lane != WFQ_LANE_WRITEBACK)
		note_replacement(sched, group, ticket);
	wfq_lanes_add(&group->lanes, lane);
	sched->only_completed = false;
	sched->queued++;
	if (!group->queued++) {
		start_waiting(sched, group);
		wfq_activity_update(sched, group);
	}
	return false;
}

/* Returns whether a window has ended. */
static bool learn(struct wfq_sched *sched, const struct wfq_ticket *ticket)
{
	struct wfq_completion seen = {
		.at = sched->now,
		.busy_ns = sched->now - sched->progress_at,
		.shared = sched->active > 1 &&
			  sched->turn.probe != WFQ_PROBE_MEASURE,
		.drained = sched->in_flight == 1,
	};

	if (!wfq_learn(&sched->model, ticket, &seen))
		return false;
	update_slack(sched);
	sched->learn_at = sched->now + LONE_REST_NS;
	return true;
}

static void note_progress(struct wfq_sched *sched, struct wfq_group *group,
			  const struct wfq_ticket *ticket)
{
	wfq_group_note_progress(group,
		wfq_solo_ns(&sched->model, ticket, wfq_group_depth(group)),
		wfq_tree_share(&sched->tree, &group->node), sched->now);
	if (wfq_group_is_slowed(group))
		sched->calm_from = sched->now + WFQ_LINGER_NS;
}

void wfq_sched_complete(struct wfq_sched *sched, struct wfq_group *group,
			const struct wfq_ticket *ticket, bool timed)
{
	bool window_ended = false;

	if (sched->stalled && wfq_before(ticket->sent_at, sched->stalled_at))
		sched->stalled--;
	else if (timed && !sched->stalled &&
		 (sched->active > 1 || !wfq_before(sched->now, sched->learn_at)))
		window_ended = learn(sched, ticket);
	if (sched->active > 1)
		note_progress(sched, group, ticket);
	sched->completed_at = sched->now;
	sched->progress_at = sched->now;
	group->progress_at = sched->now;
	sched->fill -= ticket->fill;
	sched->in_flight--;
	group->in_flight--;

	if (sched->turn.probe)
		wfq_turn_probe_completion(sched, window_ended);
	if (!wfq_group_depth(group))
		wfq_activity_quieten(sched, group);
	if (sched->active == 1)
		return;
	sched->only_completed = true;
	if (!wfq_group_depth(group))
		wfq_activity_idle(sched, group, ticket);
	/* A group that nobody waits for has no place to change. */
	if (wfq_group_is_slowed(group) || sched->settings.strict ||
	    group->node.own.awaited.from)
		wfq_activity_place(sched, group);
}

void wfq_sched_flushed(struct wfq_sched *sched, __u64 took_ns)
{
	/* Until the last completion it was only waiting its turn. */
	wfq_learn_flush(&sched->model,
			wfq_min(took_ns, sched->now - sched->completed_at),
			sched->now);
}

void wfq_sched_charge_flush(struct wfq_sched *sched, struct wfq_group *group,
			    __u32 written_bytes)
{
	const struct wfq_model *model = &sched->model;
	struct wfq_ticket data;
	__u64 price;

	wfq_classify(&data, WFQ_RAND_WRITE, written_bytes);
	price = wfq_ns_to_bytes(model, model->flush_ns +
				(written_bytes ? wfq_cost_ns(model, &data) : 0));
	wfq_sched_touch(sched, group);
	group->stats.price += price;
	if (sched->active > 1) {
		wfq_tree_charge(&sched->tree, &group->node, price, price);
		wfq_activity_place(sched, group);
	}
}
