/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A hard disk serves the nearest command first. Reads that lie close together
 * can then overtake a distant write for half a second, while a commit waits for
 * it. Weights are no help if they come from the same flow, or if the write is
 * the journal's. So once too many have, nothing more is sent until it is served.
 */
#ifndef WFQ_CORE_OVERTAKEN_H
#define WFQ_CORE_OVERTAKEN_H

#include "../tuning.h"

struct wfq_overtaken {
	bool watching;		/* no write has ended since this one was sent */
	bool in_flow;		/* it counts as in flight, which the journal's do not */
	__u32 reads_left;	/* that may still end before it */
};

/* Somebody waits for a write that has just been sent. @in_flight includes it if it is @in_flow. */
static inline void wfq_overtaken_watch(struct wfq_overtaken *write, __u32 in_flight, bool in_flow)
{
	if (!write->watching && in_flight > in_flow)
		*write = (struct wfq_overtaken){ true, in_flow, WFQ_OVERTAKING_QUEUES * in_flight };
}

static inline void wfq_overtaken_forget(struct wfq_overtaken *write)
{
	write->watching = false;
}

/* A request has ended, and @in_flight are left. Once the write is alone, it has its chance. */
static inline void wfq_overtaken_note_end(struct wfq_overtaken *write, bool read, __u32 in_flight)
{
	if (!read || in_flight <= write->in_flow)
		wfq_overtaken_forget(write);
	else if (write->reads_left)
		write->reads_left--;
}

static inline bool wfq_overtaken_too_often(const struct wfq_overtaken *write)
{
	return write->watching && !write->reads_left;
}

#endif
