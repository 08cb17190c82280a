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

void wfq_activity_resume(struct wfq_sched *sched, struct wfq_group *group);

/* Its depth is about to leave zero. */
static inline void wfq_activity_begin(struct wfq_sched *sched,
				      struct wfq_group *group)
{
	if (sched->active > 1 || !group->active || group->idling.from)
		wfq_activity_resume(sched, group);
	wfq_list_leave(&group->quiet_link);
	group->progress_at = sched->now;
}

/* Its depth has just reached zero. */
static inline void wfq_activity_quieten(struct wfq_sched *sched,
					struct wfq_group *group)
{
	group->quiet_since = sched->now;
	wfq_list_append(&sched->quiet_groups, &group->quiet_link);
}

/* Starts waiting for its next request after @ticket, if that is worth while. */
void wfq_activity_idle(struct wfq_sched *sched, struct wfq_group *group,
		       const struct wfq_ticket *ticket);

#endif
