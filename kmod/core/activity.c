// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "activity.h"
#include "turn.h"

/* Waits shorter than this cost less than the timer that ends them. */
#define MIN_IDLE_NS	(200 * WFQ_US)
#define WRITEBACK_PAUSE_TURNS	8

void wfq_activity_place(struct wfq_sched *sched, struct wfq_group *group)
{
	bool expected = wfq_group_depth(group) || group->idling.from;

	wfq_tree_place(&sched->tree, &group->node, group->queued,
		       expected && (sched->settings.strict ||
				    wfq_group_is_slowed(group)));
}

static struct wfq_group *first_active(struct wfq_sched *sched)
{
	return wfq_owner(sched->active_groups.after, struct wfq_group,
			 active_link);
}

/*
 * While others have their turns, a writer that is short of dirty pages pauses
 * for long enough to count as gone. Such a pause is a delay, to be made up.
 */
static __u64 writeback_delay_ns(const struct wfq_sched *sched,
				const struct wfq_group *group)
{
	__u64 pause_ns = sched->now - group->quiet_since;

	if (!group->wrote_back ||
	    pause_ns >= WRITEBACK_PAUSE_TURNS * wfq_turn_ns(&sched->model))
		return 0;
	return wfq_min(pause_ns, WFQ_DELAY_MAX_NS);
}

static void activate(struct wfq_sched *sched, struct wfq_group *group)
{
	sched->get_group(group);
	group->active = true;
	group->delay_ns = writeback_delay_ns(sched, group);
	wfq_tree_activate(&sched->tree, &group->node, wfq_group_is_slowed(group));
	wfq_list_append(&sched->active_groups, &group->active_link);
	if (++sched->active == 2)
		wfq_activity_place(sched, first_active(sched));
}

/*
 * The group pays for as much of the wait as the disk spent doing nothing. A
 * busy CPU may be to blame, so everyone shares a part too small to abuse.
 */
static void stop_idling(struct wfq_sched *sched, struct wfq_group *group)
{
	__u64 idled_ns = sched->idled_ns - group->idled_from_ns, excused_ns;

	if (!group->idling.from)
		return;
	excused_ns = wfq_min(idled_ns - wfq_min(idled_ns / 2, group->think_ns),
			     group->excuse_ns);
	group->excuse_ns -= excused_ns;
	group->idled_ns = idled_ns - excused_ns;
	wfq_heap_remove(&sched->idling_groups, &group->idling);
}

static void deactivate(struct wfq_sched *sched, struct wfq_group *group)
{
	stop_idling(sched, group);
	if (sched->turn.group == group)
		sched->turn.group = NULL;
	wfq_tree_place(&sched->tree, &group->node, false, false);
	wfq_tree_deactivate(&sched->tree, &group->node);
	wfq_list_leave(&group->active_link);
	wfq_list_leave(&group->quiet_link);
	group->active = false;
	if (--sched->active == 1)
		wfq_tree_place(&sched->tree, &first_active(sched)->node, false,
			       false);
	sched->put_group(group);
}

void wfq_sched_touch(struct wfq_sched *sched, struct wfq_group *group)
{
	if (group->active)
		return;
	activate(sched, group);
	wfq_activity_quieten(sched, group);
}

void wfq_activity_resume(struct wfq_sched *sched, struct wfq_group *group)
{
	if (!group->active)
		activate(sched, group);
	wfq_group_note_pause(group, sched->now - group->quiet_since);
	stop_idling(sched, group);
}

/* How long to wait for the next request of a group that has just paused. */
static __u64 idle_ns(const struct wfq_sched *sched,
		     const struct wfq_group *group,
		     const struct wfq_ticket *ticket)
{
	__u64 latency_ns = wfq_latency_ns(&sched->model, ticket);
	const struct wfq_turn *turn = &sched->turn;
	/* What not waiting would cost it: the requests that others then send. */
	__u64 worth_ns = wfq_max(2 * wfq_max(latency_ns, sched->peak_cost_ns),
				 wfq_max(sched->model.switch_ns, MIN_IDLE_NS));
	bool has_turn = turn->group == group && (turn->patient || turn->probe);

	if (sched->settings.strict)
		return WFQ_LINGER_NS;
	/* Writeback stops for want of dirty pages, and no completion brings more. */
	if (ticket->lane == WFQ_LANE_WRITEBACK)
		return 0;
	if (2 * group->think_ns > wfq_min(worth_ns, sched->settings.slice_idle_ns) ||
	    !(has_turn || wfq_group_is_slowed(group)))
		return 0;
	/* Giving up early keeps the disk busy, for as long as it can catch up. */
	if (wfq_tree_is_far_behind(&sched->tree, &group->node))
		return worth_ns;
	return wfq_max(wfq_min(worth_ns, 2 * group->think_ns + MIN_IDLE_NS),
		       has_turn ? sched->model.switch_ns : 0);
}

void wfq_activity_idle(struct wfq_sched *sched, struct wfq_group *group,
		       const struct wfq_ticket *ticket)
{
	__u64 wait_ns = wfq_min(idle_ns(sched, group, ticket),
				sched->settings.slice_idle_ns);

	group->wrote_back = ticket->lane == WFQ_LANE_WRITEBACK;
	if (!wait_ns)
		return;
	group->idled_from_ns = sched->idled_ns;
	wfq_heap_insert(&sched->idling_groups, &group->idling,
			sched->now + wait_ns);
}

void wfq_sched_expire(struct wfq_sched *sched)
{
	struct wfq_heap_node *first;
	struct wfq_group *group;

	while ((first = sched->idling_groups.least) &&
	       !wfq_before(sched->now, first->key)) {
		group = wfq_owner(first, struct wfq_group, idling);
		stop_idling(sched, group);
		wfq_activity_update(sched, group);
	}
	while (wfq_quiet_group_has_lapsed(sched))
		deactivate(sched, wfq_longest_quiet(sched));
	if (sched->mixed && !wfq_before(sched->now, sched->mixed_until))
		sched->mixed = false;
}

void wfq_sched_drop_quiet(struct wfq_sched *sched)
{
	struct wfq_group *group;

	while ((group = wfq_longest_quiet(sched)))
		deactivate(sched, group);
}

void wfq_sched_set_weight(struct wfq_sched *sched, struct wfq_group *group,
			  __u32 weight)
{
	wfq_tree_set_weight(&sched->tree, &group->node, weight);
	if (group->node.active_weight)
		wfq_activity_update(sched, group);
}
