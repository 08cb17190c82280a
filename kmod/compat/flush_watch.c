// SPDX-License-Identifier: GPL-2.0
/*
 * Where no elevator hook sees who asks for a flush, a tracepoint does. Newer
 * kernels pass flushes through limit_depth, and need none of this. With
 * PREEMPT_RT a tracepoint cannot take a spinlock, so flushes go uncharged.
 */
#include <linux/tracepoint.h>

#include "compat.h"

#if defined(WFQ_HAVE_USE_SCHED) || defined(CONFIG_PREEMPT_RT)

int compat_watch_flushes(void (*seen)(struct bio *bio))
{
	return 0;
}

void compat_unwatch_flushes(void)
{
}

#else

static struct tracepoint *getrq;
static void (*flush_seen)(struct bio *bio);

static void find_getrq(struct tracepoint *tracepoint, void *unused)
{
	if (!strcmp(tracepoint->name, "block_getrq"))
		getrq = tracepoint;
}

static void on_getrq(void *unused, struct bio *bio)
{
	if (op_is_flush(bio->bi_opf))
		flush_seen(bio);
}

int compat_watch_flushes(void (*seen)(struct bio *bio))
{
	flush_seen = seen;
	for_each_kernel_tracepoint(find_getrq, NULL);
	return getrq ? tracepoint_probe_register(getrq, on_getrq, NULL) : 0;
}

void compat_unwatch_flushes(void)
{
	if (!getrq)
		return;
	tracepoint_probe_unregister(getrq, on_getrq, NULL);
	tracepoint_synchronize_unregister();
}

#endif
