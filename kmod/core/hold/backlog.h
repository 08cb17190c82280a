/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A hard disk's cache takes in seconds of scattered writes at once, and writes
 * them out when it needs room or is flushed. The time that a write takes then
 * says more about earlier writes than about itself. So each pays what it asks of
 * any hard disk, and the clock only checks the sum.
 *
 * A scattered write pays for a part of a seek at first, since most disks sort
 * their cache. If the sum falls short, later ones pay for up to a whole seek.
 * If it is too much, as on an array of disks, later writes pay less.
 *
 * The disk also turns to its cache whenever it is left at rest. A read that then
 * arrives waits for a write, and that time is the backlog's and not the reader's.
 */
#ifndef WFQ_CORE_BACKLOG_H
#define WFQ_CORE_BACKLOG_H

#include "../tuning.h"

struct wfq_backlog {
	__u64 paid_ns;		/* for work that the disk has yet to do */
	__u64 risk_ns;		/* the most that its seeks can take beyond that */
	__s64 arrears_ns;	/* what writes did take beyond their prices; negative if less */
	bool draining;		/* it was left at rest with this, and has completed nothing since */
};

/* The longest that the disk may be busy with its cache. */
static inline __u64 wfq_backlog_most_ns(const struct wfq_backlog *backlog)
{
	return backlog->paid_ns + backlog->risk_ns;
}

/* Something of @price_ns may take @risk_ns more. Returns its part of the arrears. */
static inline __s64 wfq_backlog_add(struct wfq_backlog *backlog, __u64 price_ns, __u64 risk_ns)
{
	__s64 part_ns = backlog->arrears_ns > 0 ?
		(__s64)wfq_min(backlog->arrears_ns, risk_ns) :
		-(__s64)wfq_min(-backlog->arrears_ns, price_ns - price_ns / WFQ_LEAST_PRICE_PARTS);

	backlog->arrears_ns -= part_ns;
	backlog->paid_ns += price_ns;
	backlog->risk_ns = wfq_min(backlog->risk_ns + risk_ns, WFQ_MAX_BACKLOG_NS);
	return part_ns;
}

/* The cache cannot hold more than @ns of what has been paid for, so the rest was too much. */
static inline void wfq_backlog_limit(struct wfq_backlog *backlog, __u64 ns)
{
	backlog->arrears_ns -= wfq_less(backlog->paid_ns, ns);
	if (backlog->arrears_ns < -(__s64)WFQ_MAX_DEBT_NS)
		backlog->arrears_ns = -(__s64)WFQ_MAX_DEBT_NS;
	backlog->paid_ns = wfq_min(backlog->paid_ns, ns);
}

/* The disk has spent @took_ns on its cache. Returns how much of that nothing explains. */
static inline __u64 wfq_backlog_draw(struct wfq_backlog *backlog, __u64 took_ns)
{
	__u64 unpaid_ns = wfq_less(took_ns, backlog->paid_ns);
	__u64 seeks_ns = wfq_min(unpaid_ns, backlog->risk_ns);

	backlog->risk_ns -= seeks_ns;
	if (backlog->arrears_ns < (__s64)WFQ_MAX_BACKLOG_NS)
		backlog->arrears_ns += seeks_ns;
	backlog->paid_ns = wfq_less(backlog->paid_ns, took_ns);
	wfq_backlog_limit(backlog, WFQ_CACHED_STREAMS_NS + backlog->risk_ns / (WFQ_SORTING_GAIN - 1));
	return unpaid_ns - seeks_ns;
}

/* The disk has had @ns with nothing else to do, which cost nobody anything. */
static inline void wfq_backlog_rest(struct wfq_backlog *backlog, __u64 ns)
{
	backlog->risk_ns = wfq_less(backlog->risk_ns, wfq_less(ns, backlog->paid_ns));
	backlog->paid_ns = wfq_less(backlog->paid_ns, ns);
	backlog->draining = wfq_backlog_most_ns(backlog);
}

static inline void wfq_backlog_empty(struct wfq_backlog *backlog)
{
	wfq_backlog_limit(backlog, 0);
	backlog->risk_ns = 0;
	backlog->draining = false;
}

#endif
