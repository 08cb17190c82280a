// SPDX-License-Identifier: GPL-2.0
/*
 * Bytes, requests and latencies for each cgroup and disk, under any scheduler.
 *
 * A request belongs to the cgroup of its bio, which for writeback is the group
 * that dirtied the pages and not the flusher thread's. Its time in the
 * scheduler runs from the earliest time that the kernel has stamped on it to
 * its last issue, which nearly always saves a probe on insertion.
 */
#include <linux/bpf.h>
#include <stdbool.h>

#include <bpf/bpf_core_read.h>
#include <bpf/bpf_helpers.h>
#include <bpf/bpf_tracing.h>

#include "block_probes.h"
#include "kernel_types.h"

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
 * A table of the times at which requests passed some point, in sets of one cache
 * line picked by the request's address. That is much cheaper than a hash map.
 * There is no lock: of two requests that race for a way, one ends up untimed.
 */
#define STAMP_SET_BITS 14
#define STAMP_WAYS 4
#define GOLDEN_MULTIPLIER 0x9e3779b97f4a7c15ULL

struct stamp {
	__u64 request;
	__u64 time_ns;	/* 0 once taken */
};

struct stamp_set {
	struct stamp ways[STAMP_WAYS];
};

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(max_entries, 1 << STAMP_SET_BITS);
	__type(key, __u32);
	__type(value, struct stamp_set);
} issues SEC(".maps"), insertions SEC(".maps");

/*
 * Each CPU counts by itself, and the kernel never runs a probe on top of itself,
 * so plain additions will do. Records are allocated on demand, since all of them
 * for every CPU would take gigabytes on a large machine.
 */
struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, PROBE_SOURCES);
	__type(key, struct probe_source);
	__type(value, struct probe_traffic);
} traffic SEC(".maps");

/* An interrupt can allocate only a few records. The samples of the rest go here. */
struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
	__uint(max_entries, 1 << 18);
} spills SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
} completions SEC(".maps");

/* Too large for the stack. */
static const struct probe_traffic no_traffic;

static __always_inline bool is_watched(const struct gendisk *disk)
{
	return !only_major ||
	       (disk->major == only_major && disk->first_minor == only_minor);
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

static __always_inline struct stamp_set *set_for(void *table, __u64 address)
{
	__u32 index = address * GOLDEN_MULTIPLIER >> (64 - STAMP_SET_BITS);

	return bpf_map_lookup_elem(table, &index);
}

/* Uses the way that the request had before, else the free or oldest one. */
static __always_inline void put_stamp(void *table, const struct request *rq)
{
	__u64 address = address_of(rq);
	struct stamp_set *set = set_for(table, address);
	struct stamp *way;

	if (!set)
		return;
	way = set->ways;
	for (int i = 0; i < STAMP_WAYS; i++) {
		if (set->ways[i].request == address) {
			way = &set->ways[i];
			break;
		}
		if (set->ways[i].time_ns < way->time_ns)
			way = &set->ways[i];
	}
	way->request = address;
	way->time_ns = bpf_ktime_get_ns();
}

/* Returns 0 if the request has no stamp. */
static __always_inline __u64 take_stamp(void *table, const struct request *rq)
{
	__u64 address = address_of(rq), time_ns;
	struct stamp_set *set = set_for(table, address);

	for (int i = 0; set && i < STAMP_WAYS; i++) {
		if (set->ways[i].request == address) {
			time_ns = set->ways[i].time_ns;
			set->ways[i].time_ns = 0;
			return time_ns;
		}
	}
	return 0;
}

/*
 * Newer kernels set start_time_ns only on the requests that they account to a
 * partition. With iostats off, it is left over from an earlier request.
 */
static __always_inline bool has_start_time(const struct request *rq)
{
	return rq->part;
}

/* Only the bio's stamp is older than the wait for a tag. */
static __always_inline __u64 time_before_issue(const struct request *rq,
					       const struct bio *bio, __u64 issued)
{
	__u64 stamp;

	if (bpf_core_field_exists(bio->bi_issue)) {
		stamp = bio->bi_issue.value;
		/* The clones that dm-multipath makes are never submitted. */
		if (stamp) {
			stamp = (issued - stamp) & SUBMISSION_TIME_MASK;
			return stamp < SUBMISSION_TIME_MASK / 2 ? stamp : 0;
		}
	}
	stamp = has_start_time(rq) ? rq->start_time_ns : take_stamp(&insertions, rq);
	return stamp && stamp < issued ? issued - stamp : 0;
}

static __always_inline void count_sample(const struct probe_source *source,
					 const struct probe_sample *sample)
{
	struct probe_traffic *sum = bpf_map_lookup_elem(&traffic, source);

	if (!sum) {
		bpf_map_update_elem(&traffic, source, &no_traffic, BPF_NOEXIST);
		sum = bpf_map_lookup_elem(&traffic, source);
	}
	if (sum) {
		probe_count(sum, sample);
	} else {
		struct probe_spill spill = { *source, *sample };

		if (bpf_ringbuf_output(&spills, &spill, sizeof(spill), BPF_RB_NO_WAKEUP))
			__sync_fetch_and_add(&dropped_uncounted, 1);
	}
}

/* Loaded only on kernels whose bios have no stamp. */
SEC("tp_btf/block_rq_insert")
int BPF_PROG(wfq_insert, struct request *rq)
{
	if (!has_start_time(rq) && is_watched(rq->q->disk))
		put_stamp(&insertions, rq);
	return 0;
}

SEC("tp_btf/block_rq_issue")
int BPF_PROG(wfq_issue, struct request *rq)
{
	if (!only_major || is_watched(rq->q->disk))
		put_stamp(&issues, rq);
	return 0;
}

SEC("tp_btf/block_rq_complete")
int BPF_PROG(wfq_complete, struct request *rq, int error, unsigned int bytes)
{
	__u32 flags = rq->cmd_flags, operation = flags & OPERATION_MASK;
	__u32 sync = 1U << bpf_core_enum_value(enum req_flag_bits, __REQ_SYNC);
	struct probe_sample sample = { .bytes = bytes };
	const struct gendisk *disk = rq->q->disk;
	const struct bio *bio = rq->bio;
	struct probe_source source;
	__u64 now, issued;

	/* A request in a flush sequence completes a second time, with no bytes. */
	if (!bytes || !is_watched(disk) ||
	    operation >= bpf_core_enum_value(enum req_op, REQ_OP_DRV_IN))
		return 0;
	if (operation == bpf_core_enum_value(enum req_op, REQ_OP_DISCARD))
		sample.direction = PROBE_DISCARD;
	else
		sample.direction = operation & 1 ? PROBE_WRITE : PROBE_READ;
	sample.is_awaited = sample.direction == PROBE_READ || (flags & sync);

	/* A null pointer on the way reads as 0. */
	source.cgroup = bio->bi_blkg->blkcg->css.cgroup->kn->id ?: ROOT_CGROUP_ID;
	source.major_number = disk->major;
	source.minor_number = disk->first_minor;
	now = bpf_ktime_get_ns();
	if (stream_completions) {
		struct probe_completion done = { source, now, bytes, sample.direction };

		if (bpf_ringbuf_output(&completions, &done, sizeof(done), BPF_RB_NO_WAKEUP))
			__sync_fetch_and_add(&dropped_completions, 1);
	}

	if (bytes >= rq->__data_len) {
		sample.ends_request = true;
		issued = take_stamp(&issues, rq);
		if (issued) {
			sample.is_timed = true;
			sample.scheduler_ns = time_before_issue(rq, bio, issued);
			sample.device_ns = now > issued ? now - issued : 0;
		} else {
			__sync_fetch_and_add(&dropped_untimed, 1);
		}
	}
	count_sample(&source, &sample);
	return 0;
}
