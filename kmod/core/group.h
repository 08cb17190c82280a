/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* One cgroup on one disk, and whether others should wait for it. */
#ifndef WFQ_CORE_GROUP_H
#define WFQ_CORE_GROUP_H

#include "lanes.h"
#include "list.h"
#include "tree.h"

enum wfq_op { WFQ_OP_READ, WFQ_OP_WRITE, WFQ_OP_DISCARD, WFQ_OPS };

struct wfq_stats {
	__u64 bytes[WFQ_OPS], requests[WFQ_OPS];
	__u64 price;
	__u64 held_ns;
};

struct wfq_group {
	struct wfq_node node;
	struct wfq_lanes lanes;
	__u32 queued, in_flight, last_depth;
	__u16 last_fill;
	bool active;
	bool wrote_back;		/* just before its pause */
	__u8 last_lane;

	struct wfq_link active_link;
	struct wfq_link quiet_link;	/* nothing outstanding, by quiet_since */
	struct wfq_link waiting_link;	/* requests queued, by waiting_since */
	struct wfq_heap_node idling;	/* waited for, by the wait's end */
	__u64 quiet_since, waiting_since;
	__u64 progress_at;		/* its last completion or fresh start */

	__u64 think_ns;			/* its usual pause between requests */
	__u64 gap_ns;			/* the pause before its latest */
	__u64 cpu_wait_ns;		/* of its next pause; the host sets it */
	__u64 idled_ns;			/* waited for and not yet charged */
	__u64 idled_from_ns;
	__u64 excuse_ns;		/* of waiting that it need not pay for */
	__s64 delay_ns;			/* by others, beyond what it tolerates */
	__u64 last_cost_ns;
	__u64 stream_end[WFQ_OPS];
	struct wfq_stats stats;
};

#define WFQ_SHORT_DELAY_NS	(140 * WFQ_US)
#define WFQ_EXCUSE_MAX_NS	(16 * WFQ_MS)
#define WFQ_CPU_WAIT_MAX_NS	(750 * WFQ_US)
/* A group that waits this long for a CPU gains nothing from a quieter disk. */
#define WFQ_CPU_BOUND_NS	(16 * WFQ_MS)
/* A group that has done well lately sits out a short probe without complaint. */
#define WFQ_DELAY_MIN_NS	(-4 * (__s64)WFQ_MS)
#define WFQ_DELAY_MAX_NS	(250 * (__s64)WFQ_MS)

static inline __u32 wfq_group_depth(const struct wfq_group *group)
{
	return group->queued + group->in_flight;
}

static inline bool wfq_group_is_slowed(const struct wfq_group *group)
{
	return group->delay_ns > 0;
}

/*
 * A request worth @solo_ns has completed. The promise lets others delay it by
 * solo * (1 - share) / share. They are held back from half of that, or from up
 * to 3/4 where holding would cost about as long as the delay. Less than 2 % is
 * noise, and never worth an idle disk.
 */
static inline void wfq_group_note_progress(struct wfq_group *group,
					   __u64 solo_ns, __u32 share,
					   __u64 now)
{
	__u64 alone_ns = wfq_min(solo_ns + group->gap_ns, WFQ_DELAY_MAX_NS);
	__u64 allowed_ns = alone_ns * (WFQ_SHARE_ALL - share) / share;
	__s64 tolerated = wfq_max(wfq_clamp(WFQ_SHORT_DELAY_NS, allowed_ns / 2,
					    allowed_ns - allowed_ns / 4),
				  alone_ns / 50);
	__s64 delay = group->delay_ns - tolerated +
		      wfq_since(now - group->progress_at, solo_ns);

	group->delay_ns = delay < WFQ_DELAY_MIN_NS ? WFQ_DELAY_MIN_NS :
			  delay > WFQ_DELAY_MAX_NS ? WFQ_DELAY_MAX_NS : delay;
	group->gap_ns = 0;
	group->excuse_ns = wfq_min(group->excuse_ns + solo_ns / 8,
				   WFQ_EXCUSE_MAX_NS);
}

/*
 * A short wait for a CPU is a delay, since the others' I/O keeps CPUs busy too;
 * a whole time slice is the CPU scheduler's business. A rare long pause moves
 * the estimate of thinking little.
 */
static inline void wfq_group_note_pause(struct wfq_group *group, __u64 gap_ns)
{
	__u64 cpu_wait_ns = wfq_min(group->cpu_wait_ns, gap_ns);

	group->cpu_wait_ns = 0;
	if (cpu_wait_ns < WFQ_CPU_BOUND_NS)
		group->delay_ns += wfq_min(cpu_wait_ns, WFQ_CPU_WAIT_MAX_NS);
	group->gap_ns = wfq_min(gap_ns - cpu_wait_ns,
				2 * group->think_ns + 20 * WFQ_US);
	group->think_ns = wfq_min((7 * group->think_ns + group->gap_ns) / 8,
				  WFQ_DELAY_MAX_NS);
}

#endif
