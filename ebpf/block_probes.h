/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the probes and their loader share. */
#ifndef WFQ_EBPF_BLOCK_PROBES_H
#define WFQ_EBPF_BLOCK_PROBES_H

#include <linux/types.h>

/*
 * Latencies are counted in ticks of 256 ns, in eight buckets to each doubling,
 * so no bucket above 2 us is wider than an eighth of its floor. The last one
 * takes everything from 64 s up.
 */
#define PROBE_TICK_BITS 8
#define PROBE_STEP_BITS 3
#define PROBE_BUCKETS 208

/* Pairs of a cgroup and a disk that can be told apart. */
#define PROBE_SOURCES 4096

enum probe_direction { PROBE_READ, PROBE_WRITE, PROBE_DISCARD, PROBE_DIRECTIONS };

enum probe_histogram {
	PROBE_IN_SCHEDULER,
	PROBE_IN_DEVICE,
	/* The sum of those two: for reads and synchronous writes, and for the rest. */
	PROBE_AWAITED,
	PROBE_BACKGROUND,
	PROBE_HISTOGRAMS
};

struct probe_source {
	__u64 cgroup;
	__u32 major_number;
	__u32 minor_number;
};

/* One for each source and CPU. */
struct probe_traffic {
	__u64 bytes[PROBE_DIRECTIONS];
	__u64 requests[PROBE_DIRECTIONS];
	__u64 scheduler_ns;
	__u64 device_ns;
	__u32 buckets[PROBE_HISTOGRAMS][PROBE_BUCKETS];
};

/* What one completion adds to a probe_traffic. */
struct probe_sample {
	__u64 scheduler_ns;
	__u64 device_ns;
	__u32 bytes;
	__u8 direction;
	__u8 ends_request;	/* drivers may complete a request in parts */
	__u8 is_timed;
	__u8 is_awaited;
};

/* A sample for the loader to count, since the kernel had no record for its source. */
struct probe_spill {
	struct probe_source source;
	struct probe_sample sample;
};

struct probe_completion {
	struct probe_source source;
	__u64 time_ns;
	__u32 bytes;
	__u32 direction;
};

static __always_inline __u32 probe_bucket(__u64 ns)
{
	__u64 ticks = ns >> PROBE_TICK_BITS;
	__u64 bucket = 0;

	/* Shift until only the leading bit and the step are left. */
	for (__u32 shift = 16; shift; shift /= 2) {
		if (ticks >> (shift + PROBE_STEP_BITS)) {
			ticks >>= shift;
			bucket += (__u64)shift << PROBE_STEP_BITS;
		}
	}
	bucket += ticks;
	return bucket < PROBE_BUCKETS ? bucket : PROBE_BUCKETS - 1;
}

/* The verifier needs to see the bound on the very register that indexes. */
static __always_inline __u64 probe_in_one_register(__u64 index)
{
	asm volatile("" : "+r"(index));
	return index;
}

static __always_inline void probe_count_latency(__u32 *buckets, __u64 ns)
{
	__u64 bucket = probe_in_one_register(probe_bucket(ns));

	if (bucket < PROBE_BUCKETS)
		buckets[bucket]++;
}

static __always_inline void probe_count(struct probe_traffic *sum,
					const struct probe_sample *sample)
{
	__u64 direction = probe_in_one_register(sample->direction);

	if (direction >= PROBE_DIRECTIONS)
		return;
	sum->bytes[direction] += sample->bytes;
	sum->requests[direction] += sample->ends_request;
	if (!sample->is_timed)
		return;
	sum->scheduler_ns += sample->scheduler_ns;
	sum->device_ns += sample->device_ns;
	probe_count_latency(sum->buckets[PROBE_IN_SCHEDULER], sample->scheduler_ns);
	probe_count_latency(sum->buckets[PROBE_IN_DEVICE], sample->device_ns);
	probe_count_latency(sum->buckets[sample->is_awaited ? PROBE_AWAITED : PROBE_BACKGROUND],
			    sample->scheduler_ns + sample->device_ns);
}

#endif
