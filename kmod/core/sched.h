/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The scheduler of one disk, as its host sees it. sched.c explains the design.
 *
 * The host keeps the requests and the sleeping tasks, and serialises all calls
 * but wfq_sched_send_leased(). Each time, it calls wfq_sched_advance(), reports
 * what has happened, and then calls wfq_sched_run().
 */
#ifndef WFQ_CORE_SCHED_H
#define WFQ_CORE_SCHED_H

#include "flow.h"
#include "hold/backlog.h"
#include "hold/depth.h"
#include "hold/overdue.h"
#include "hold/overlap.h"
#include "hold/overtaken.h"
#include "hold/turn.h"

/* The files in queue/iosched/. */
struct wfq_settings {
	__u32 quantum;
	__u64 slice_idle_ns;
	bool strict;
	bool cost_bytes;
};

/* What is remembered of a request from its dispatch to its completion. */
struct wfq_ticket {
	__u32 price_ns;
	struct wfq_shape shape;
	__u16 fill;
	__u16 pages;
	__u8 generation;
	__u8 unloaded:1;	/* it found the disk empty */
	__u8 moved:1;		/* it did not follow the disk's last request */
	__u8 near:1;		/* it reads close to the last read */
	__u8 untracked:1;	/* the host will not report its end; it sets this */
	__u8 stage;		/* the host's own */
};

/* Journal writes and flushes. The whole file system waits for them, so nothing holds them. */
struct wfq_shared {
	__u32 in_flight;
	const struct wfq_flow *flusher;	/* while a flush is on its way; only compared */
	__u64 flush_began, ended_at;
	__u64 ns;			/* for which there was any */
};

struct wfq_sched {
	__u64 now;
	__u32 disk_depth;	/* requests that the driver takes; the host keeps it current */
	__u32 tags;		/* of each hardware queue; likewise */
	struct wfq_settings settings;

	__u32 in_flight;
	__u32 active, present, wakes;	/* flows; a present one is busy or idled for */
	struct wfq_link waiting, pausing, waking, quiet, flying;
	__u64 progress_at;	/* the last completion, or fresh start */
	bool fresh;		/* nothing has completed since the disk was empty */
	__u64 gave_up_at;	/* on a flow that did not come back */
	__u64 disk_end;		/* the sector after the last request */
	__u64 read_end;		/* and after the last read */
	struct wfq_shape last_shape;
	const struct wfq_flow *served;	/* whose request completed last; only compared */

	struct wfq_tree tree;
	struct wfq_hold_clocks holds;
	struct wfq_shared shared;
	struct wfq_depth depth;
	struct wfq_overtaken overtaken;
	struct wfq_overdue overdue;
	struct wfq_overlap overlap;
	struct wfq_turn turn;
	struct wfq_turns turns;
	struct wfq_backlog backlog;
	struct wfq_rate rate;
	struct wfq_model model;
};

/* The host zeroes both first, and sets tree.root. */
void wfq_sched_init(struct wfq_sched *sched, __u64 now);
void wfq_group_init(struct wfq_group *group, struct wfq_group *parent, __u32 weight);

/* Moves the clock, which every other call reads. Earlier times are ignored. */
void wfq_sched_advance(struct wfq_sched *sched, __u64 now);

/* Sends what may go. If it returns true, it has to be called again by @deadline. */
bool wfq_sched_run(struct wfq_sched *sched, __u64 *deadline);

/*
 * Whether a task may allocate a request, once the queue's pool of tags is used
 * up. It has @plugged that it has yet to submit, and the queue has @held.
 */
bool wfq_sched_admits(struct wfq_sched *sched, struct wfq_flow *flow, __u32 plugged, __u32 held);
/* A task sleeps in @flow until wfq_host_wake(). */
void wfq_sched_sleep(struct wfq_sched *sched, struct wfq_flow *flow, __u64 cpu_wait_ns);

/*
 * The host has queued a request in @flow. Its task has waited @cpu_wait_ns for a
 * CPU since its last one.
 */
void wfq_sched_submit(struct wfq_sched *sched, struct wfq_flow *flow, __u64 cpu_wait_ns);

/* The same for a request that cannot be queued, and is sent at once. */
void wfq_sched_send_now(struct wfq_sched *sched, struct wfq_flow *flow, const struct wfq_io *io,
			struct wfq_ticket *ticket, __u64 cpu_wait_ns);

/* @timed is false if the request was taken back instead of served. */
void wfq_sched_complete(struct wfq_sched *sched, struct wfq_flow *flow,
			const struct wfq_ticket *ticket, bool timed);

/* Returns true if @io may go at once, and needs no further call. It takes no lock. */
static inline bool wfq_sched_send_leased(struct wfq_flow *flow, const struct wfq_io *io)
{
	if (!wfq_lease_take(&flow->lease, io))
		return false;
	WRITE_ONCE(flow->stream_end[io->op], io->sector + (io->bytes >> 9));
	return true;
}

/* A journal write goes at once. It is counted for @group, and belongs to no flow. */
void wfq_sched_send_shared(struct wfq_sched *sched, struct wfq_group *group,
			   const struct wfq_io *io);
void wfq_sched_complete_shared(struct wfq_sched *sched);

/* Flushes reach the disk behind the scheduler's back. @flow is NULL for a journal's. */
void wfq_sched_flush(struct wfq_sched *sched, struct wfq_flow *flow, __u64 cpu_wait_ns);
void wfq_sched_flushed(struct wfq_sched *sched);

void wfq_sched_set_figures(struct wfq_sched *sched, const struct wfq_figures *figures);

/* Brings @group's stats up to date. Returns its share, which is 0 if it is not active. */
__u32 wfq_sched_report(struct wfq_sched *sched, struct wfq_group *group);

/* Lets go of every flow, once none has anything outstanding. */
void wfq_sched_drop_all(struct wfq_sched *sched);

/* The host defines the rest. */

/* A flow is in use from the one call to the other. */
void wfq_host_get(struct wfq_flow *flow);
void wfq_host_put(struct wfq_flow *flow);

/* Takes @flow's oldest request for the disk. Fills in @io, and returns its ticket. */
struct wfq_ticket *wfq_host_send(struct wfq_sched *sched, struct wfq_flow *flow,
				 struct wfq_io *io);

/* The same if wfq_sched_send_leased() allows it. The scheduler hears no more of it. */
bool wfq_host_send_leased(struct wfq_sched *sched, struct wfq_flow *flow);

/* Wakes @flow's oldest sleeper. */
void wfq_host_wake(struct wfq_flow *flow);

enum wfq_task_state {
	WFQ_TASK_OTHER,
	WFQ_TASK_BLOCKED,	/* in the kernel */
	WFQ_TASK_RUNNABLE,
};

/* What the task that last submitted for @group is doing. */
enum wfq_task_state wfq_host_task_state(struct wfq_group *group);

enum wfq_event {
	WFQ_EVENT_HOLD,		/* holds.reason has changed */
	WFQ_EVENT_TURN,		/* the turn is about to end */
	WFQ_EVENT_MODE,		/* overlap.failed has changed */
	WFQ_EVENT_PRICE,	/* the price of the holder's requests has been checked */
};

void wfq_host_trace(struct wfq_sched *sched, enum wfq_event event);

#endif
