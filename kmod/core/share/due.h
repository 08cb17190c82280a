/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Whether a flow keeps up with its due. The tree compares flows with each
 * other; this compares one flow with the clock. Its progress is the time that
 * its work would have taken alone.
 */
#ifndef WFQ_CORE_DUE_H
#define WFQ_CORE_DUE_H

#include "../tuning.h"

struct wfq_due {
	__s64 lag_ns;	/* behind the aim */
	__u64 at;	/* when that was worked out */
};

static inline bool wfq_due_is_owed(const struct wfq_due *due)
{
	return due->lag_ns > 0;
}

/* The fraction of its speed alone that a flow with @share should get. */
static inline __u32 wfq_due_aim(__u32 share)
{
	__u32 margin = wfq_min(share / WFQ_MARGIN_PARTS, (WFQ_WHOLE - share) / 2);

	return wfq_min(share + margin, WFQ_MAX_AIM);
}

/* Of the time since the last call, @excused_ns was not the disk's fault. */
static inline void wfq_due_update(struct wfq_due *due, __u64 now, __u32 aim,
				  __u64 progress_ns, __u64 excused_ns)
{
	__u64 elapsed_ns = wfq_min(wfq_less(now - due->at, excused_ns), WFQ_MAX_WAIT_NS);
	__s64 lag_ns = due->lag_ns + wfq_since(wfq_part_of(elapsed_ns, aim), progress_ns);

	if (lag_ns < -(__s64)WFQ_MAX_SURPLUS_NS)
		lag_ns = -(__s64)WFQ_MAX_SURPLUS_NS;
	due->lag_ns = lag_ns > (__s64)WFQ_MAX_LAG_NS ? (__s64)WFQ_MAX_LAG_NS : lag_ns;
	due->at = now;
}

#endif
