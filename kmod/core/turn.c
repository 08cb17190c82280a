// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "learn.h"
#include "turn.h"

#define SEEK_MIN_NS	WFQ_MS
#define PROBE_MAX_NS	(100 * WFQ_MS)
#define PROBE_STRAY_NS	(2 * WFQ_MS)
/* The pause after a probe, in its own lengths. */
#define PROBE_PAUSES	8

void wfq_turn_end_probe(struct wfq_sched *sched)
{
	struct wfq_turn *turn = &sched->turn;

	turn->probe = WFQ_PROBE_NONE;
	turn->next_probe_at = sched->now + PROBE_PAUSES *
		wfq_min(sched->now - turn->probe_began, PROBE_MAX_NS);
}

bool wfq_turn_continues(struct wfq_sched *sched)
{
	struct wfq_turn *turn = &sched->turn;
	struct wfq_group *group = turn->group;
	bool expected = group && (wfq_group_depth(group) || group->idling.from);

	if (turn->probe) {
		if (expected && sched->now - turn->probe_began < PROBE_MAX_NS)
			return true;
		wfq_turn_end_probe(sched);
	}
	if (expected && turn->bytes_left > 0 && (group->queued || turn->patient))
		return true;
	/*
	 * A spent quantum is not renewed until another group has sent. Else
	 * whoever ends a turn just short of a sibling would take a second.
	 */
	if (!sched->settings.quantum || turn->bytes_left > 0)
		turn->group = NULL;
	return false;
}

/* Probes are spaced out, and the next is kept for the class that waited longest. */
static bool may_probe(struct wfq_sched *sched, const struct wfq_class *c)
{
	struct wfq_turn *turn = &sched->turn;
	__s64 free_ns = wfq_since(sched->now, turn->next_probe_at);

	if (!c->known || c->unsettled)
		return true;
	if (!turn->stalest || wfq_before(c->cost_due, turn->stalest->cost_due))
		turn->stalest = c;
	return free_ns >= (turn->stalest == c ? 0 : (__s64)PROBE_MAX_NS);
}

static __u64 turn_bytes(const struct wfq_sched *sched,
			const struct wfq_group *group)
{
	const struct wfq_model *model = &sched->model;

	if (sched->settings.quantum)
		return (__u64)sched->settings.quantum *
		       group->node.whole.weight / WFQ_WEIGHT_DEFAULT;
	/* Flash overlaps its switches with other work; a turn would prevent that. */
	if (model->switch_ns < SEEK_MIN_NS)
		return 0;
	return wfq_ns_to_bytes(model, wfq_turn_ns(model));
}

void wfq_turn_consider_probe(struct wfq_sched *sched, struct wfq_group *group,
			     const struct wfq_ticket *ticket)
{
	struct wfq_turn *turn = &sched->turn;

	if (turn->probe || !wfq_learn_is_due(&sched->model, ticket,
					     wfq_group_depth(group), sched->now))
		return;
	if (!may_probe(sched, &sched->model.classes[ticket->class_index]))
		return;
	turn->stalest = NULL;
	wfq_learn_postpone(&sched->model, ticket, sched->now);
	if (turn->group != group)
		turn->bytes_left = turn_bytes(sched, group);
	turn->group = group;
	turn->probe = WFQ_PROBE_DRAIN;
	turn->probe_began = sched->now;
	turn->probed_class = ticket->class_index;
}

void wfq_turn_sent(struct wfq_sched *sched, struct wfq_group *group,
		   const struct wfq_ticket *ticket, __u64 price,
		   bool sequential)
{
	const struct wfq_model *model = &sched->model;
	struct wfq_turn *turn = &sched->turn;

	/* Long requests of another class only put the group further ahead. */
	if (turn->probe > WFQ_PROBE_DRAIN &&
	    ticket->class_index != turn->probed_class &&
	    wfq_cost_ns(model, ticket) > PROBE_STRAY_NS)
		wfq_turn_end_probe(sched);
	if (turn->group != group) {
		if (turn->probe)
			wfq_turn_end_probe(sched);
		turn->group = group;
		turn->bytes_left = turn_bytes(sched, group);
	}
	turn->bytes_left -= price;
	if (!sequential && !sched->settings.quantum)
		turn->bytes_left = 0;
	/* Waiting pays if its next request comes sooner than a switch ends. */
	turn->patient = sequential && turn->bytes_left > 0 &&
			wfq_latency_ns(model, ticket) + group->think_ns <
			wfq_cost_ns(model, ticket) + model->switch_ns;

	/* Timing a switch takes a second look at the stream, without one. */
	if (turn->probe == WFQ_PROBE_DRAIN &&
	    (!ticket->resumed || (wfq_before(sched->now, model->switch_due) &&
				  !wfq_learn_looks_twice(model, ticket))))
		turn->probe = WFQ_PROBE_RAMP;
}

void wfq_turn_probe_completion(struct wfq_sched *sched, bool window_ended)
{
	struct wfq_turn *turn = &sched->turn;

	if (turn->probe == WFQ_PROBE_RAMP) {
		wfq_window_restart(&sched->model);
		turn->probe = WFQ_PROBE_MEASURE;
		/* A group with one request at a time shows nothing more. */
		if (!turn->group || !wfq_group_depth(turn->group))
			wfq_turn_end_probe(sched);
	} else if (turn->probe == WFQ_PROBE_MEASURE &&
		   (window_ended || sched->model.window.closed)) {
		wfq_turn_end_probe(sched);
	}
}
