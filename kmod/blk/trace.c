// SPDX-License-Identifier: GPL-2.0
/* Turns the core's events into tracepoints. */
#include "wfq.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

void wfq_host_trace(struct wfq_sched *sched, enum wfq_event event)
{
	dev_t dev = disk_devt(container_of(sched, struct wfq_disk, sched)->queue->disk);

	switch (event) {
	case WFQ_EVENT_HOLD:
		trace_wfq_hold(dev, sched);
		break;
	case WFQ_EVENT_MODE:
		trace_wfq_mode(dev, sched);
		break;
	case WFQ_EVENT_TURN:
		trace_wfq_turn(dev, sched, wfq_blkg_of_flow(sched->turn.holder)->cgroup_id);
		break;
	case WFQ_EVENT_PRICE:
		trace_wfq_price(dev, sched, wfq_blkg_of_flow(sched->turn.holder)->cgroup_id);
		break;
	}
}
