/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Who may allocate a request. A held request keeps its tag, so a flow that is
 * held back would soon have them all, and the others could not even queue. A
 * task that is refused sleeps in its flow, which keeps its place in the tree.
 * So the weights decide who is woken, as they decide who is served.
 */
#ifndef WFQ_CORE_TAGS_H
#define WFQ_CORE_TAGS_H

#include "../tuning.h"

/* How many requests anybody may have waiting on a hardware queue of @tags. */
static inline __u32 wfq_tag_pool(__u32 tags)
{
	return wfq_max(tags / WFQ_TAG_POOL_PARTS, 1);
}

/* How many a flow may have waiting even when that pool is used up. */
static inline __u32 wfq_tag_quota(__u32 tags, __u32 share)
{
	return wfq_part_of(tags / WFQ_TAG_QUOTA_PARTS, share);
}

/* Quotas shrink as flows arrive, so what was admitted earlier can exceed their sum. */
static inline __u32 wfq_tag_limit(__u32 tags)
{
	return wfq_tag_pool(tags) + tags / WFQ_TAG_QUOTA_PARTS;
}

/*
 * File systems flush under locks that everybody needs, so a flush is normally
 * let through and paid for afterwards. Such flushes follow writes, which can be
 * held. Only a task that flushes and flushes again has to wait for its turn.
 */
struct wfq_flush_credit {
	__s32 writes;	/* less flushes */
};

static inline void wfq_flush_credit_earn(struct wfq_flush_credit *credit)
{
	credit->writes = credit->writes < 0 ? 1 :
			 wfq_min(credit->writes + 1, WFQ_MAX_FREE_FLUSHES);
}

static inline bool wfq_flush_is_free(const struct wfq_flush_credit *credit)
{
	return credit->writes > -WFQ_FREE_FLUSHES;
}

static inline void wfq_flush_credit_spend(struct wfq_flush_credit *credit)
{
	credit->writes -= wfq_flush_is_free(credit);
}

#endif
