// SPDX-License-Identifier: GPL-2.0
/*
 * Bytes, requests and latencies for each cgroup and disk, under any scheduler.
 *
 * A request belongs to the cgroup of its bio, which for writeback is the group
 * that dirtied the pages and not the flusher thread's. Its time in the
 * scheduler runs from the kernel's own start_time_ns to its last issue, which
 * saves a probe on insertion.
 */
#include "block_probes.h"
#include "kernel_types.h"

#include <linux/bpf.h>
#include <stdbool.h>

#include <bpf/bpf_core_read.h>
#include <bpf/bpf_helpers.h>
#include <bpf/bpf_tracing.h>

char LICENSE[] SEC("license") = "GPL";

/* Set by the loader. A major number of 0 means every disk. */
__u32 only_major;
__u32 only_minor;
bool stream_completions;

/* What could not be recorded. */
__u64 dropped_uncounted;
__u64 dropped_untimed;
__u64 dropped_completions;

/*
 * When each request in a device was issued, in sets of one cache line picked by
 * the request's address. That is much cheaper than a hash map. There is no
 * lock: of two requests that race for a way, one ends up untimed.
 */
#define ISSUE_SET_BITS 14
#define ISSUE_WAYS 4
#define GOLDEN_MULTIPLIER 0x9e3779b97f4a7c15ULL

struct issue {
	__u64 request;
	__u64 time_ns;	/* 0 once completed */
};

struct issue_set {
	struct issue ways[ISSUE_WAYS];
};

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(max_entries, 1 << ISSUE_SET_BITS);
	__type(key, __u32);
	__type(value, struct issue_set);
} issues SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(max_entries, PROBE_SOURCES);
	__type(key, struct probe_source);
	__type(value, struct probe_traffic);
} traffic SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
} completions SEC(".maps");

/* Too large for the stack. */
static const struct probe_traffic no_traffic;

static __always_inline bool is_watched(const struct request *rq)
{
	return !only_major || (rq->q->disk->major == only_major &&
			       rq->q->disk->first_minor == only_minor);
}

/*
 * The verifier forbids multiplying a pointer, but takes the difference of two
 * for a number.
 */
static __always_inline __u64 address_of(const struct request *rq)
{
	const void *origin = &no_traffic;

	return (const void *)rq - origin;
}

/* The way that holds @address, else the free or oldest one of its set. */
static __always_inline struct issue *way_for(__u64 address)
{
	__u32 index = address * GOLDEN_MULTIPLIER >> (64 - ISSUE_SET_BITS);
	struct issue_set *set = bpf_map_lookup_elem(&issues, &index);
	struct issue *oldest;

	if (!set)
		return NULL;
	oldest = set->ways;
	for (int i = 0; i < ISSUE_WAYS; i++) {
		if (set->ways[i].request == address)
			return &set->ways[i];
		if (set->ways[i].time_ns < oldest->time_ns)
			oldest = &set->ways[i];
	}
	return oldest;
}

static __always_inline struct probe_traffic *
traffic_of(const struct probe_source *source)
{
	struct probe_traffic *found = bpf_map_lookup_elem(&traffic, source);

	if (found)
		return found;
	bpf_map_update_elem(&traffic, source, &no_traffic, BPF_NOEXIST);
	return bpf_map_lookup_elem(&traffic, source);
}

static __always_inline void count_latency(__u32 *buckets, __u64 ns)
{
	__u64 bucket = probe_bucket(ns);

	/* The verifier needs to see the bound on the very register that indexes. */
	barrier_var(bucket);
	if (bucket < PROBE_BUCKETS)
		__sync_fetch_and_add(&buckets[bucket], 1);
}

static __always_inline void time_request(struct probe_traffic *sum,
					 const struct request *rq, __u64 now,
					 bool awaited)
{
	__u64 address = address_of(rq), started = rq->start_time_ns;
	struct issue *way = way_for(address);
	__u64 issued, queued_ns, device_ns;

	issued = way && way->request == address ? way->time_ns : 0;
	if (!issued) {
		__sync_fetch_and_add(&dropped_untimed, 1);
		return;
	}
	/* No start is stamped on a queue with neither scheduler nor iostats. */
	queued_ns = started && started < issued ? issued - started : 0;
	device_ns = now > issued ? now - issued : 0;
	way->time_ns = 0;

	__sync_fetch_and_add(&sum->scheduler_ns, queued_ns);
	__sync_fetch_and_add(&sum->device_ns, device_ns);
	count_latency(sum->buckets[PROBE_IN_SCHEDULER], queued_ns);
	count_latency(sum->buckets[PROBE_IN_DEVICE], device_ns);
	count_latency(sum->buckets[awaited ? PROBE_AWAITED : PROBE_BACKGROUND],
		      queued_ns + device_ns);
}

SEC("tp_btf/block_rq_issue")
int BPF_PROG(wfq_issue, struct request *rq)
{
	__u64 address = address_of(rq);
	struct issue *way;

	if (!is_watched(rq))
		return 0;
	way = way_for(address);
	if (way) {
		way->request = address;
		way->time_ns = bpf_ktime_get_ns();
	}
	return 0;
}

SEC("tp_btf/block_rq_complete")
int BPF_PROG(wfq_complete, struct request *rq, int error, unsigned int bytes)
{
	__u32 flags = rq->cmd_flags, operation = flags & OPERATION_MASK;
	__u32 sync = 1U << bpf_core_enum_value(enum req_flag_bits, __REQ_SYNC);
	struct probe_completion done = { .bytes = bytes };
	struct probe_traffic *sum;
	__u32 direction;

	/* A request in a flush sequence completes a second time, with no bytes. */
	if (!bytes || !is_watched(rq) ||
	    operation >= bpf_core_enum_value(enum req_op, REQ_OP_DRV_IN))
		return 0;
	if (operation == bpf_core_enum_value(enum req_op, REQ_OP_DISCARD))
		direction = PROBE_DISCARD;
	else
		direction = operation & 1 ? PROBE_WRITE : PROBE_READ;

	/* A null pointer on the way reads as 0. */
	done.source.cgroup = rq->bio->bi_blkg->blkcg->css.cgroup->kn->id ?: ROOT_CGROUP_ID;
	done.source.major_number = rq->q->disk->major;
	done.source.minor_number = rq->q->disk->first_minor;
	done.time_ns = bpf_ktime_get_ns();
	done.direction = direction;
	if (stream_completions &&
	    bpf_ringbuf_output(&completions, &done, sizeof(done), BPF_RB_NO_WAKEUP))
		__sync_fetch_and_add(&dropped_completions, 1);

	sum = traffic_of(&done.source);
	if (!sum) {
		__sync_fetch_and_add(&dropped_uncounted, 1);
		return 0;
	}
	__sync_fetch_and_add(&sum->bytes[direction], bytes);
	/* Drivers may complete a request in parts. */
	if (bytes >= rq->__data_len) {
		__sync_fetch_and_add(&sum->requests[direction], 1);
		time_request(sum, rq, done.time_ns,
			     direction == PROBE_READ || (flags & sync));
	}
	return 0;
}
