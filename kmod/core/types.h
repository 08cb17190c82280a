/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* All that the core needs from its host's headers: the kernel's or a C library's. */
#ifndef WFQ_CORE_TYPES_H
#define WFQ_CORE_TYPES_H

#include <linux/types.h>
#ifdef __KERNEL__
#include <linux/atomic.h>
#include <linux/kernel.h>

#define wfq_atomic			atomic64_t
#define wfq_atomic_read(v)		atomic64_read(v)
#define wfq_atomic_swap(v, to)		atomic64_xchg(v, to)
#define wfq_atomic_replace(v, from, to)	atomic64_try_cmpxchg_relaxed(v, from, to)
#else
#include <stdbool.h>
#include <stddef.h>

#define container_of(pointer, type, member) \
	((type *)((char *)(pointer) - offsetof(type, member)))
#define READ_ONCE(x)			__atomic_load_n(&(x), __ATOMIC_RELAXED)
#define WRITE_ONCE(x, to)		__atomic_store_n(&(x), to, __ATOMIC_RELAXED)
#define wfq_atomic			__s64
#define wfq_atomic_read(v)		__atomic_load_n(v, __ATOMIC_RELAXED)
#define wfq_atomic_swap(v, to)		__atomic_exchange_n(v, to, __ATOMIC_RELAXED)
#define wfq_atomic_replace(v, from, to) \
	__atomic_compare_exchange_n(v, from, to, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED)
#endif

#define WFQ_US	1000ULL
#define WFQ_MS	(1000 * WFQ_US)

/* Shares and other fractions are counted in parts of this. */
#define WFQ_WHOLE	(1U << 24)

enum wfq_op { WFQ_OP_READ, WFQ_OP_WRITE, WFQ_OP_DISCARD, WFQ_OPS };

/* What the core sees of a request. */
struct wfq_io {
	__u64 sector;
	__u32 bytes;
	enum wfq_op op;
};

/* Clocks and round numbers wrap, so only their differences mean anything. */
static inline __s64 wfq_since(__u64 later, __u64 earlier)
{
	return (__s64)(later - earlier);
}

static inline bool wfq_before(__u64 a, __u64 b)
{
	return wfq_since(a, b) < 0;
}

static inline __u64 wfq_earlier(__u64 a, __u64 b)
{
	return wfq_before(a, b) ? a : b;
}

static inline __u64 wfq_later(__u64 a, __u64 b)
{
	return wfq_before(a, b) ? b : a;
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

/* @a less @b, but not below zero. */
static inline __u64 wfq_less(__u64 a, __u64 b)
{
	return a - wfq_min(a, b);
}

/* @ns must be under 18 minutes. */
static inline __u64 wfq_part_of(__u64 ns, __u32 fraction)
{
	return ns * fraction / WFQ_WHOLE;
}

/* Moves an average one part in @parts towards @sample. */
static inline __u64 wfq_blend(__u64 average, __u64 sample, unsigned int parts)
{
	return (average * (parts - 1) + sample + parts / 2) / parts;
}

#endif
