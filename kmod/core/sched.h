/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The scheduler of one disk. The host keeps the requests, serialises all calls
 * and reports what happens; `next` then says whose request may go.
 *
 * A disk with many tags swallows every request at once, so ordering a queue is
 * not enough. While groups contend, wfq also holds requests back:
 *
 *  - beyond what keeps the disk busy, so that the queue forms here;
 *  - from a group that is ahead of one that others are slowing (tree.h);
 *  - during another group's turn, where changing streams costs a seek;
 *  - during a probe: a turn, begun on an empty disk, that the model learns from.
 *
 * Each hold ends at a completion or at wfq_sched_deadline(). A lone group is
 * never held. While nobody is slowed and nothing is queued, requests skip the
 * tree: order is then worth nothing, and nobody owes anybody.
 */
#ifndef WFQ_CORE_SCHED_H
#define WFQ_CORE_SCHED_H

#include "group.h"
#include "model.h"

/* A group keeps its weight this long after its last request. */
#define WFQ_LINGER_NS		(100 * WFQ_MS)
/* A group that has waited this long sends a request, whatever it owes. */
#define WFQ_MAX_WAIT_NS		(2000 * WFQ_MS)

struct wfq_settings {
	__u32 quantum;
	__u64 slice_idle_ns;
	bool strict;
	bool cost_bytes;
};

struct wfq_io {
	__u64 sector;
	__u32 bytes;
	enum wfq_op op;
};

enum wfq_probe {
	WFQ_PROBE_NONE,
	WFQ_PROBE_DRAIN,	/* waiting for an empty disk */
	WFQ_PROBE_RAMP,		/* until the first completion */
	WFQ_PROBE_MEASURE,	/* until the window closes */
};

struct wfq_turn {
	struct wfq_group *group;
	__s64 bytes_left;
	bool patient;		/* worth leaving the disk idle for */
	enum wfq_probe probe;
	__u8 probed_class;
	const struct wfq_class *stalest;	/* of those refused a probe */
	__u64 probe_began, next_probe_at;
};

struct wfq_sched {
	struct wfq_group *next;
	__u64 now;
	__u32 queued, in_flight, fill, active;
	__u32 disk_depth;	/* requests that the driver takes; the host sets it */
	struct wfq_settings settings;
	struct wfq_tree tree;
	struct wfq_turn turn;

	struct wfq_link active_groups, quiet_groups, waiting_groups;
	struct wfq_heap idling_groups;
	__u64 idled_ns;		/* in all, with requests held back */
	__u64 peak_cost_ns;	/* of the requests sent lately */
	__u64 peak_cost_at;
	__u64 completed_at;
	__u64 progress_at;	/* the last completion or fresh start */
	__u64 disk_end;		/* the sector after the last dispatch */
	__u64 next_overdue_at;
	__u64 calm_from;
	__u64 learn_at;		/* from a lone group, next */
	__u64 mixed_until;	/* a group is mixing ionice classes */
	bool mixed;
	bool only_completed;	/* nothing was queued or sent since a completion */
	__u64 stalled_at;
	__u32 stalled;		/* requests that the disk seems to have lost */

	/* A group is in use from the one call to the other. */
	void (*get_group)(struct wfq_group *group);
	void (*put_group)(struct wfq_group *group);

	struct wfq_model model;
};

/* The host zeroes both, and sets tree.root and the callbacks. */
void wfq_sched_init(struct wfq_sched *sched, __u64 now);
void wfq_group_init(struct wfq_group *group, struct wfq_group *parent,
		    __u32 weight);

static inline bool wfq_sched_contended(const struct wfq_sched *sched)
{
	return sched->active > 1 || sched->mixed;
}

static inline struct wfq_group *wfq_longest_quiet(const struct wfq_sched *sched)
{
	struct wfq_link *link = wfq_list_first(&sched->quiet_groups);

	return link ? wfq_owner(link, struct wfq_group, quiet_link) : NULL;
}

static inline bool wfq_quiet_group_has_lapsed(const struct wfq_sched *sched)
{
	const struct wfq_group *group = wfq_longest_quiet(sched);

	return group && sched->now - group->quiet_since >= WFQ_LINGER_NS;
}

/* Ends the waits and states whose time has come. */
void wfq_sched_expire(struct wfq_sched *sched);

/* Moves the clock, which every other call reads. Earlier times are ignored. */
static inline void wfq_sched_advance(struct wfq_sched *sched, __u64 now)
{
	if (!wfq_before(sched->now, now))
		return;
	if (sched->queued && !sched->in_flight)
		sched->idled_ns += now - sched->now;
	sched->now = now;
	if (sched->idling_groups.least || sched->mixed ||
	    wfq_quiet_group_has_lapsed(sched))
		wfq_sched_expire(sched);
}

struct wfq_group *wfq_sched_pick(struct wfq_sched *sched);

/* Brings `next` up to date; call it after any run of the calls below. */
static inline void wfq_sched_choose(struct wfq_sched *sched)
{
	sched->next = sched->queued ? wfq_sched_pick(sched) : NULL;
}

/* When to choose again if requests are queued and there is no `next`. */
__u64 wfq_sched_deadline(const struct wfq_sched *sched);

/* Counts @group as active, as it is about to submit. */
void wfq_sched_touch(struct wfq_sched *sched, struct wfq_group *group);

/* Returns true if @io is sent at once; else the host queues it on @lane. */
bool wfq_sched_submit(struct wfq_sched *sched, struct wfq_group *group,
		      const struct wfq_io *io, enum wfq_lane lane,
		      struct wfq_ticket *ticket);

/*
 * Sends @io, the head of the lane that wfq_lanes_pick() gives for `next`.
 * Returns false, with nothing sent, if the disk has to drain first.
 */
bool wfq_sched_dispatch(struct wfq_sched *sched, const struct wfq_io *io,
			enum wfq_lane lane, struct wfq_ticket *ticket);

/* Sends a request at once, as others are waiting for it. */
void wfq_sched_dispatch_urgent(struct wfq_sched *sched, struct wfq_group *group,
			       const struct wfq_io *io,
			       struct wfq_ticket *ticket);

/* @timed is false if the request was taken back instead of served. */
void wfq_sched_complete(struct wfq_sched *sched, struct wfq_group *group,
			const struct wfq_ticket *ticket, bool timed);

/*
 * Cache flushes reach the disk behind the scheduler's back. One is charged
 * when it is asked for, with any data that goes the same way, and timed when
 * it ends; @took_ns is 0 if unknown.
 */
void wfq_sched_charge_flush(struct wfq_sched *sched, struct wfq_group *group,
			    __u32 written_bytes);
void wfq_sched_flushed(struct wfq_sched *sched, __u64 took_ns);

void wfq_sched_set_weight(struct wfq_sched *sched, struct wfq_group *group,
			  __u32 weight);

void wfq_sched_set_model(struct wfq_sched *sched, const struct wfq_model *model);

/* Drops the groups that have nothing outstanding. */
void wfq_sched_drop_quiet(struct wfq_sched *sched);

#endif
