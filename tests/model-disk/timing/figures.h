/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The figures of a modelled disk. Whoever includes this defines FIGURE(). */

/* Every disk. On flash the rates are those of the link. */
FIGURE(read_mbps)
FIGURE(write_mbps)
FIGURE(discard_mbps)
FIGURE(other_us)	/* latency that overlaps with other commands */
FIGURE(flush_us)	/* besides writing out the cache */
FIGURE(noise_percent)	/* if set, one delay in 200 is also 8 times as long */
FIGURE(coalesce_us)	/* completions are reported at multiples of this */

/* A plain queue. */
FIGURE(seek_us)		/* for a command that continues no stream */
FIGURE(write_seek_us)	/* on top of that, for a write */
FIGURE(random_read_us)	/* in place of other_us */
FIGURE(streams)
FIGURE(channels)	/* in parallel, each at the full rates */
FIGURE(iops)		/* a cap on each channel, or the rate of a bucket */
FIGURE(burst_mb)	/* written before the rate collapses; 0 is never */
FIGURE(collapsed_mbps)

/* Token buckets, of iops and of read_mbps or write_mbps. */
FIGURE(bucket_ms)	/* how much they hold */

/* Flash. */
FIGURE(dies)
FIGURE(command_us)	/* on the link */
FIGURE(page_kib)
FIGURE(page_read_us)
FIGURE(program_kib)
FIGURE(program_us)
FIGURE(erase_every)	/* programs on one die */
FIGURE(erase_us)
FIGURE(cache_kib)	/* of writes; platters may have one too */

/* Platters. The shortest seek is seek_us. */
FIGURE(rpm)
FIGURE(stroke_us)	/* more, times the root of the fraction crossed */
FIGURE(stroke_gib)
FIGURE(starved_ms)	/* after which a command goes first */
FIGURE(cache_writes)	/* separate writes that the cache holds */
