/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * On a fast disk, a flow that may send is also granted its next few requests,
 * and pays for them in advance. Any CPU can then send those without the disk's
 * lock, and the scheduler hears nothing of them until the lease is renewed.
 */
#ifndef WFQ_CORE_LEASE_H
#define WFQ_CORE_LEASE_H

#include "../tuning.h"

/* One word holds the operation, the requests and the bytes that are left. */
#define WFQ_LEASE_REQUEST	(1LL << 32)
#define WFQ_LEASE_OP_SHIFT	48

struct wfq_lease {
	wfq_atomic left;
	__s64 granted;		/* 0 if there is no lease */
	__u64 began_at;		/* the flow could first use it */
	__u32 price_ns;		/* of each request */
	__u32 requests;		/* to grant next time, or 0 before the first */
};

/* Whether the disk is fast enough for leases to be worth their coarseness. */
struct wfq_rate {
	__u64 since, requests;
	bool fast;
};

static inline __u32 wfq_lease_requests(__s64 word)
{
	return (__u16)(word >> 32);
}

/* Whether more than @requests of @op are left. This needs no lock. */
static inline bool wfq_lease_has_room(const struct wfq_lease *lease, enum wfq_op op,
				      __u32 requests)
{
	__s64 left = wfq_atomic_read(&lease->left);

	return wfq_lease_requests(left) > requests && left >> WFQ_LEASE_OP_SHIFT == op;
}

/* Nor does this. */
static inline bool wfq_lease_take(struct wfq_lease *lease, const struct wfq_io *io)
{
	__s64 left = wfq_atomic_read(&lease->left);

	do {
		if (!wfq_lease_requests(left) || (__u32)left < io->bytes ||
		    left >> WFQ_LEASE_OP_SHIFT != io->op)
			return false;
	} while (!wfq_atomic_replace(&lease->left, &left, left - WFQ_LEASE_REQUEST - io->bytes));
	return true;
}

/* Returns the number of requests, like @io, that it has granted. */
static inline __u32 wfq_lease_grant(struct wfq_lease *lease, const struct wfq_io *io,
				    __u64 price_ns, __u64 now)
{
	__u64 requests = wfq_min(lease->requests ? lease->requests : WFQ_LEASE_REQUESTS,
				 WFQ_LEASE_NS / price_ns);

	if (requests < 2 || io->op == WFQ_OP_DISCARD || requests * io->bytes >> 32)
		return 0;
	lease->price_ns = price_ns;
	lease->began_at = now;
	lease->granted = (__s64)io->op << WFQ_LEASE_OP_SHIFT |
			 requests * (WFQ_LEASE_REQUEST + io->bytes);
	wfq_atomic_swap(&lease->left, lease->granted);
	return requests;
}

/* Ends the lease of a flow of @depth. Returns what was used of it, in the same form. */
static inline __s64 wfq_lease_end(struct wfq_lease *lease, __u32 depth)
{
	__s64 used = lease->granted - wfq_atomic_swap(&lease->left, 0);

	lease->requests = wfq_clamp(2 * wfq_lease_requests(used), 2,
				    WFQ_LEASE_REQUESTS + WFQ_LEASE_DEPTHS * (depth - 1));
	lease->granted = 0;
	return used;
}

/* If so, what looked like a pause since it was granted was work. */
static inline bool wfq_lease_was_used(const struct wfq_lease *lease)
{
	return wfq_atomic_read(&lease->left) != lease->granted;
}

/* The request that earned it has ended. A task that waited for that could not use it before. */
static inline void wfq_lease_note_end(struct wfq_lease *lease, __u64 now)
{
	if (lease->granted && !wfq_lease_was_used(lease))
		lease->began_at = now;
}

static inline bool wfq_lease_is_recent(const struct wfq_lease *lease, __u64 now)
{
	return lease->granted || (lease->requests && now - lease->began_at < WFQ_LEASE_NS / 2);
}

static inline void wfq_rate_count(struct wfq_rate *rate, __u32 requests, __u64 now)
{
	rate->requests += requests;
	if (now - rate->since < WFQ_RATE_PERIOD_NS)
		return;
	rate->fast = rate->requests * WFQ_FAST_REQUEST_NS >= now - rate->since;
	rate->since = now;
	rate->requests = 0;
}

static inline bool wfq_leases_are_open(__u64 now)
{
	return (now >> 20) % WFQ_LEASE_CYCLE;
}

#endif
