/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* All that the core needs from its host: the kernel or a C library. */
#ifndef WFQ_CORE_TYPES_H
#define WFQ_CORE_TYPES_H

#include <linux/types.h>
#ifdef __KERNEL__
#include <linux/stddef.h>
#else
#include <stdbool.h>
#include <stddef.h>
#endif

#define WFQ_US	1000ULL
#define WFQ_MS	(1000 * WFQ_US)

#define wfq_owner(pointer, type, member) \
	((type *)((char *)(pointer) - offsetof(type, member)))

/* Clocks and round numbers wrap, so only their differences mean anything. */
static inline __s64 wfq_since(__u64 later, __u64 earlier)
{
	return (__s64)(later - earlier);
}

static inline bool wfq_before(__u64 a, __u64 b)
{
	return wfq_since(a, b) < 0;
}

static inline __u64 wfq_min(__u64 a, __u64 b)
{
	return a < b ? a : b;
}

static inline __u64 wfq_max(__u64 a, __u64 b)
{
	return a > b ? a : b;
}

static inline __u64 wfq_clamp(__u64 value, __u64 low, __u64 high)
{
	return wfq_min(wfq_max(value, low), high);
}

#endif
