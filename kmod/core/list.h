/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* An intrusive ring. A link that is on no list points to itself. */
#ifndef WFQ_CORE_LIST_H
#define WFQ_CORE_LIST_H

#include "types.h"

struct wfq_link {
	struct wfq_link *before, *after;
};

static inline void wfq_link_init(struct wfq_link *link)
{
	link->before = link;
	link->after = link;
}

static inline struct wfq_link *wfq_list_first(const struct wfq_link *list)
{
	return list->after == list ? NULL : list->after;
}

static inline bool wfq_is_listed(const struct wfq_link *link)
{
	return link->after != link;
}

static inline void wfq_list_leave(struct wfq_link *link)
{
	link->before->after = link->after;
	link->after->before = link->before;
	wfq_link_init(link);
}

static inline void wfq_list_append(struct wfq_link *list, struct wfq_link *link)
{
	link->before = list->before;
	link->after = list;
	list->before->after = link;
	list->before = link;
}

#endif
