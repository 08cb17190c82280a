/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Spells in which one group has the disk to itself. Private to the scheduler. */
#ifndef WFQ_CORE_TURN_H
#define WFQ_CORE_TURN_H

#include "sched.h"

/* A turn is this many switches long, so that switching wastes a 15th. */
#define WFQ_TURN_SWITCHES	14

static inline __u64 wfq_turn_ns(const struct wfq_model *model)
{
	return WFQ_TURN_SWITCHES * model->switch_ns;
}

/* Whether the turn's group is to be served or waited for. If not, it ends. */
bool wfq_turn_continues(struct wfq_sched *sched);

/* Gives @group a probe if @ticket's class is due one. */
void wfq_turn_consider_probe(struct wfq_sched *sched, struct wfq_group *group,
			     const struct wfq_ticket *ticket);

/* @group has sent @ticket for @price: begin, go on with or end its turn. */
void wfq_turn_sent(struct wfq_sched *sched, struct wfq_group *group,
		   const struct wfq_ticket *ticket, __u64 price,
		   bool sequential);

void wfq_turn_probe_completion(struct wfq_sched *sched, bool window_ended);
void wfq_turn_end_probe(struct wfq_sched *sched);

#endif
