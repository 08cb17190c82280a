/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the files of the scheduler call in each other, lowest first. */
#ifndef WFQ_CORE_STEPS_H
#define WFQ_CORE_STEPS_H

#include "sched.h"

/* account.c */
void wfq_place(struct wfq_sched *sched, struct wfq_flow *flow);
void wfq_charge(struct wfq_sched *sched, struct wfq_flow *flow, __s64 ns, __s64 bytes);
void wfq_note_progress(struct wfq_sched *sched, struct wfq_flow *flow, __u64 ns,
		       __u64 cpu_wait_ns);
void wfq_grant_lease(struct wfq_sched *sched, struct wfq_flow *flow, const struct wfq_io *io);
void wfq_end_lease(struct wfq_sched *sched, struct wfq_flow *flow, __u64 cpu_wait_ns);

/* clock.c */
void wfq_time_completion(struct wfq_sched *sched, struct wfq_flow *flow,
			 const struct wfq_ticket *ticket);
void wfq_charge_writer(struct wfq_sched *sched, struct wfq_flow *writer, __u64 price_ns,
		       __u64 took_ns);
void wfq_repay_writer(struct wfq_sched *sched);

/* turns.c */
struct wfq_flow *wfq_update_turn(struct wfq_sched *sched);
void wfq_end_turn(struct wfq_sched *sched);

/* activity.c */
void wfq_resume(struct wfq_sched *sched, struct wfq_flow *flow, __u64 cpu_wait_ns);
void wfq_arrive(struct wfq_sched *sched, struct wfq_flow *flow, __u64 cpu_wait_ns);
void wfq_pause_if_dry(struct wfq_sched *sched, struct wfq_flow *flow);
void wfq_wake(struct wfq_sched *sched, struct wfq_flow *flow);
void wfq_expire(struct wfq_sched *sched);
bool wfq_is_lending(const struct wfq_sched *sched);

/* flight.c */
void wfq_note_sent(struct wfq_sched *sched, struct wfq_flow *flow, const struct wfq_io *io,
		   struct wfq_ticket *ticket);

/* dispatch.c */
void wfq_serve(struct wfq_sched *sched, struct wfq_flow *flow);
void wfq_pay_overdue(struct wfq_sched *sched, struct wfq_flow *flow, bool lent);

static inline __u32 wfq_share(struct wfq_sched *sched, struct wfq_flow *flow)
{
	return wfq_tree_share(&sched->tree, &flow->leaf);
}

/* A disk with a backlog has no time to spare, however quickly it answers. */
static inline bool wfq_is_owed(const struct wfq_sched *sched, const struct wfq_flow *flow)
{
	return sched->settings.strict || wfq_due_is_owed(&flow->due) || sched->backlog.paid_ns;
}

static inline bool wfq_takes_turns(const struct wfq_sched *sched)
{
	return sched->overlap.failed || sched->settings.quantum;
}

static inline bool wfq_allows_overlap(const struct wfq_sched *sched)
{
	return !sched->turn.holder && !wfq_takes_turns(sched);
}

static inline bool wfq_awaits_any(const struct wfq_sched *sched)
{
	return sched->tree.root->awaited.least;
}

static inline bool wfq_has_shared_work(const struct wfq_sched *sched)
{
	return sched->shared.in_flight || sched->shared.flusher;
}

/* For how long the disk has worked without completing anything. */
static inline __u64 wfq_busy_ns(const struct wfq_sched *sched)
{
	return sched->now - wfq_later(sched->progress_at, sched->shared.ended_at);
}

/* After this long without an answer, a flow's requests count as lost. */
static inline __u64 wfq_patience_ns(const struct wfq_sched *sched)
{
	return WFQ_MAX_WAIT_NS + wfq_backlog_most_ns(&sched->backlog);
}

/* The most that @flow may have in flight. Only writes are limited, so its reads come on top. */
static inline __u32 wfq_depth_limit(const struct wfq_sched *sched, const struct wfq_flow *flow)
{
	bool sync = flow->lane != WFQ_LANE_WRITEBACK;
	__u32 ns = 0;

	if (sync && !flow->wrote)
		return ~0U;
	/* A guess errs low, so an allowance in time would let in far too much. */
	if (!wfq_write_price_is_guessed(&sched->model, flow->shape))
		ns = wfq_write_allowance_ns(sync, sched->model.seeks, wfq_is_stream(flow->shape));
	return flow->reads_in_flight + wfq_write_limit(flow->fill, flow->price_ns, ns);
}

static inline bool wfq_is_bounded(const struct wfq_sched *sched, const struct wfq_flow *flow)
{
	return flow->in_flight >= wfq_depth_limit(sched, flow);
}

/* Whether what happens now says anything about overlap. */
static inline bool wfq_is_overlapping(const struct wfq_sched *sched)
{
	return wfq_allows_overlap(sched) && sched->active > 1 &&
	       (sched->present + wfq_has_shared_work(sched) > 1 || wfq_list_first(&sched->waiting));
}

/* Whether @flow pays by the clock for a pause from @at, in which the disk may flush for it. */
static inline bool wfq_pays_for_pause(const struct wfq_sched *sched, const struct wfq_flow *flow,
				      __u64 at)
{
	return flow == sched->turn.holder && wfq_takes_turns(sched) &&
	       !wfq_has_backlog(&sched->model) &&
	       (flow == sched->turns.writer || !wfq_before(at, sched->turn.settled_at));
}

/* The depth by which @flow's requests are priced. */
static inline __u32 wfq_priced_depth(const struct wfq_sched *sched, const struct wfq_flow *flow)
{
	return flow == sched->turn.holder && sched->active > 1 ? sched->turn.depth : flow->depth;
}

static inline struct wfq_price *wfq_usual_price(struct wfq_sched *sched,
						const struct wfq_flow *flow)
{
	return wfq_price_of(&sched->model, flow->shape, wfq_priced_depth(sched, flow));
}

#endif
