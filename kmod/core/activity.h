/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Which groups count, and which are waited for. Private to the scheduler. */
#ifndef WFQ_CORE_ACTIVITY_H
#define WFQ_CORE_ACTIVITY_H

#include "sched.h"

void wfq_activity_place(struct wfq_sched *sched, struct wfq_group *group);

/* Tells the tree the group's state. A lone group stays out of the tree. */
static inline void wfq_activity_update(struct wfq_sched *sched,
				       struct wfq_group *group)
{
	if (sched->active > 1)
		wfq_activity_place(sched, group);
}

/* Its depth is about to leave zero, or has just reached it. */
void wfq_activity_begin(struct wfq_sched *sched, struct wfq_group *group);
void wfq_activity_pause(struct wfq_sched *sched, struct wfq_group *group,
			__u64 latency_ns);

#endif
