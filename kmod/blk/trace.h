/* SPDX-License-Identifier: GPL-2.0 */
/* The tracepoints. Documentation/interface.md explains their fields. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM wfq

#if !defined(WFQ_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define WFQ_TRACE_H

#include <linux/tracepoint.h>

#define wfq_show_lane(lane) __print_symbolic(lane, \
	{ 0, "realtime" }, { 1, "sync" }, { 2, "writeback" }, { 3, "idle" })

TRACE_EVENT(wfq_hold,
	TP_PROTO(dev_t dev, const struct wfq_sched *sched),
	TP_ARGS(dev, sched),
	TP_STRUCT__entry(
		__field(dev_t, dev)
		__field(u32, reason)
		__field(u32, in_flight)
	),
	TP_fast_assign(
		__entry->dev = dev;
		__entry->reason = sched->holds.reason;
		__entry->in_flight = sched->in_flight;
	),
	TP_printk("%d,%d reason=%s in_flight=%u", MAJOR(__entry->dev), MINOR(__entry->dev),
		  __print_symbolic(__entry->reason, { 0, "share" }, { 1, "turn" }, { 2, "depth" },
				   { 3, "settle" }, { 4, "measure" }),
		  __entry->in_flight)
);

TRACE_EVENT(wfq_mode,
	TP_PROTO(dev_t dev, const struct wfq_sched *sched),
	TP_ARGS(dev, sched),
	TP_STRUCT__entry(
		__field(dev_t, dev)
		__field(bool, turns)
		__field(u32, flows)
	),
	TP_fast_assign(
		__entry->dev = dev;
		__entry->turns = sched->overlap.failed;
		__entry->flows = sched->active;
	),
	TP_printk("%d,%d mode=%s flows=%u", MAJOR(__entry->dev), MINOR(__entry->dev),
		  __entry->turns ? "turns" : "overlap", __entry->flows)
);

DECLARE_EVENT_CLASS(wfq_holder,
	TP_PROTO(dev_t dev, const struct wfq_sched *sched, u64 cgroup_id),
	TP_ARGS(dev, sched, cgroup_id),
	TP_STRUCT__entry(
		__field(dev_t, dev)
		__field(u64, cgroup_id)
		__field(u64, lasted_ns)
		__field(u64, sent_ns)
		__field(s64, lag_ns)
		__field(u32, price_ns)
		__field(u16, depth)
		__field(u8, lane)
		__field(bool, dry)
	),
	TP_fast_assign(
		__entry->dev = dev;
		__entry->cgroup_id = cgroup_id;
		__entry->lasted_ns = sched->turn.stage ? sched->now - sched->turn.began : 0;
		__entry->sent_ns = sched->turn.sent_ns;
		__entry->lag_ns = sched->turn.holder->due.lag_ns;
		__entry->price_ns = sched->turn.holder->price_ns;
		__entry->depth = sched->turn.depth / WFQ_DEPTH_ONE;
		__entry->lane = sched->turn.holder->lane;
		__entry->dry = !sched->turn.holder->busy;
	),
	TP_printk("%d,%d cgroup=%llu lane=%s lasted_ns=%llu sent_ns=%llu price_ns=%u depth=%u lag_ns=%lld dry=%d",
		  MAJOR(__entry->dev), MINOR(__entry->dev), __entry->cgroup_id,
		  wfq_show_lane(__entry->lane), __entry->lasted_ns, __entry->sent_ns,
		  __entry->price_ns, __entry->depth, __entry->lag_ns, __entry->dry)
);

DEFINE_EVENT(wfq_holder, wfq_turn,
	TP_PROTO(dev_t dev, const struct wfq_sched *sched, u64 cgroup_id),
	TP_ARGS(dev, sched, cgroup_id)
);

DEFINE_EVENT(wfq_holder, wfq_price,
	TP_PROTO(dev_t dev, const struct wfq_sched *sched, u64 cgroup_id),
	TP_ARGS(dev, sched, cgroup_id)
);

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH blk
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
