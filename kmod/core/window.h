/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Gathers completions into windows, for the model to be fitted to. */
#ifndef WFQ_CORE_WINDOW_H
#define WFQ_CORE_WINDOW_H

#include "model.h"

#define wfq_for_each_class(i, rest, bitmap)				\
	for (rest = (bitmap); rest && ((i = __builtin_ctzll(rest)), true); \
	     rest &= rest - 1)

struct wfq_completion {
	__u64 at;
	__u64 busy_ns;	/* of the disk, since the last one */
	bool shared;	/* other groups may have requests in flight */
	bool drained;	/* it leaves the disk empty */
};

/* Returns whether the window is complete, and must be restarted. */
bool wfq_window_add(struct wfq_model *model, const struct wfq_ticket *ticket,
		    const struct wfq_completion *seen);
void wfq_window_restart(struct wfq_model *model);

/* Takes @cost_ns by the completed requests; gives it by the work really done. */
__u64 wfq_window_trim(const struct wfq_window *w, __u64 cost_ns);

#endif
