/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Every constant that was chosen and not derived, with its reason. The tests
 * that are named are in tests/unit/core.
 */
#ifndef WFQ_CORE_TUNING_H
#define WFQ_CORE_TUNING_H

#include "types.h"

/* Shares (Sharing.*) */

/* What a flow may make up after a pause: two CPU time slices. */
#define WFQ_SLACK_NS		(8 * WFQ_MS)
/* The same for a flow that is owed: one longest turn of another. */
#define WFQ_OWED_SLACK_NS	(400 * WFQ_MS)
/* An owed flow may lead another by its share of this: several wakings of a slow CPU. */
#define WFQ_LEAD_NS		(4 * WFQ_MS)
/* Charges stop at this debt, so that any debt can be repaid. */
#define WFQ_MAX_DEBT_NS		(4000 * WFQ_MS)
/* A flow keeps its weight this long after its last request. */
#define WFQ_LINGER_NS		(100 * WFQ_MS)
/* `got` in io.wfq.stat covers between one and two of these. */
#define WFQ_GOT_PERIOD_NS	(1000 * WFQ_MS)

/* Who is owed (Promise.*) */

/* The aim is one part in this many above the due, since prices are estimates. */
#define WFQ_MARGIN_PARTS	8
/* A flow that runs this close to its speed alone is not worth an idle disk. */
#define WFQ_MAX_AIM		(WFQ_WHOLE / 100 * 97)
/* Progress beyond the aim is remembered up to this, which hides jitter. */
#define WFQ_MAX_SURPLUS_NS	(2 * WFQ_MS)
/* Lag is remembered up to this, which covers a wait for the turns of others. */
#define WFQ_MAX_LAG_NS		(500 * WFQ_MS)
/* Others' I/O uses CPUs too, for up to a time slice. A longer wait is not the disk's doing. */
#define WFQ_IO_CPU_WAIT_NS	(4 * WFQ_MS)

/* Idling (Idling.*) */

#define WFQ_DEFAULT_IDLE_NS	(8 * WFQ_MS)
/* A flow is waited for if one pause in this many is short. Bursts of two reach only a half. */
#define WFQ_SHORT_PAUSE_PARTS	4
/* By default, a rest of this many times slice_idle holds two seeks and little work. */
#define WFQ_BRIEF_REST_FACTOR	3
/* A wait for a flush renews the idling, unless that would be a storm of timers. */
#define WFQ_MIN_REPEATED_IDLE_NS	(100 * WFQ_US)
/* Everybody shares the loss of waiting for a CPU, up to one part in this many. */
#define WFQ_EXCUSE_PARTS	2
#define WFQ_MAX_EXCUSE_NS	(32 * WFQ_MS)
/* A flush whose end was never reported is forgotten after this. */
#define WFQ_MAX_FLUSH_NS	(1000 * WFQ_MS)

/* Depth (Depth.*) */

/* Work in flight is counted so that this much just keeps the disk busy. */
#define WFQ_FILL_BUSY		1024
/* The limit for writeback and for a flow that is owed leaves time to refill the disk. */
#define WFQ_FILL_AMPLE		(WFQ_FILL_BUSY * 5 / 2)
/* The limit for others leaves room for just one large request. */
#define WFQ_FILL_SHORT		(WFQ_FILL_BUSY * 3 / 2)
/* A request that fills less than this adds little to a full disk. */
#define WFQ_FILL_SMALL		(WFQ_FILL_BUSY / 3)
/* A disk that seeks gains from a queue of scattered writes, so it gets this much. */
#define WFQ_SEEKING_WRITES_NS	(80 * WFQ_MS)
/* Somebody waits for synchronous writes, so only a long queue of them is cut. */
#define WFQ_SYNC_WRITES_NS	(8 * WFQ_MS)
#define WFQ_SEEKING_SYNC_WRITES_NS	(160 * WFQ_MS)
/* A shallow flow that takes this many times its latency alone wants a short queue. */
#define WFQ_DELAYED_FACTOR	2
#define WFQ_SHORT_QUEUE_NS	(500 * WFQ_MS)
/* This many times the requests in flight may end before a write. In order, once would. */
#define WFQ_OVERTAKING_QUEUES	2
/* A visitor that lags this far does so visit after visit, so holders are curbed for it. */
#define WFQ_CURBING_LAG_NS	(WFQ_MAX_LAG_NS / 2)
/* A curbed writer adds to a backlog only up to this, which is about one seek. */
#define WFQ_CURBED_BACKLOG_NS	(8 * WFQ_MS)
/* It is looked at again this often, which is when a hard disk begins to empty its cache. */
#define WFQ_CURB_REVIEW_NS	(2 * WFQ_MS)

/* Turns (Turns.*) */

/* Starting a turn costs a seek or a latency. A turn is this many times as long. */
#define WFQ_TURN_STARTS		14
/* Ending one runs the disk shallow for as long as its work in flight takes. */
#define WFQ_TURN_DRAINS		2
/* A shallow queue also leaves a disk that seeks less to choose from. */
#define WFQ_SEEKING_TURN_DRAINS	5
/* Its ends are refunded up to one part in this many, so that a wrong price gains little. */
#define WFQ_TURN_ENDS_PARTS	3
/* Shorter bursts of writes leave flash half busy, which slows reads for no gain. */
#define WFQ_MIN_TURN_NS		(40 * WFQ_MS)
#define WFQ_MAX_TURN_NS		(400 * WFQ_MS)
/* Without seeks, little is lost by changing flows, so latency comes first. */
#define WFQ_MAX_FLASH_TURN_NS	(130 * WFQ_MS)
/* No turn is longer than its flow's share of this, so nobody becomes overdue. */
#define WFQ_MAX_ROUND_NS	(1500 * WFQ_MS)
/* A light flow would spend such a turn on its first seek. So it gets all that it can repay. */
#define WFQ_MAX_SEEKING_ROUND_NS	WFQ_MAX_DEBT_NS

/* A hard disk's backlog (Backlog.*) */

/* No head moves this quickly. So many such writes in a row show a cache that was not declared. */
#define WFQ_CACHED_WRITE_NS	(500 * WFQ_US)
#define WFQ_CACHED_WRITES	4
/* The one guess that errs high, since a cache that is trusted takes a minute of writes at once. */
#define WFQ_GUESSED_SEEK_NS	(8 * WFQ_MS)
/* Within 16 MiB of the last read, the disk may have read ahead. */
#define WFQ_NEAR_SECTORS	32768
/* Any write pays one part in this many of what a single disk would take. */
#define WFQ_LEAST_PRICE_PARTS	16
/* A cache holds about this much of a stream. */
#define WFQ_CACHED_STREAMS_NS	(1000 * WFQ_MS)
/* Hard disks move data at about this rate. */
#define WFQ_PLATTER_MBPS	150
/* An array can move more than this in so little time that it would pass for a cache. */
#define WFQ_SMALL_WRITE_PAGES	32
/* A cache holds some thousands of writes. */
#define WFQ_MAX_BACKLOG_NS	(30000 * WFQ_MS)

/* When overlap gives way to turns (Overlap.*) */

/* Turns themselves lose about this part of the disk's time. */
#define WFQ_TOLERATED_LOSS_PARTS	16
/* Where requests take a seek, prices are so rough that overlap has to gain a part. */
#define WFQ_SEEKING_GAIN_PARTS	4
#define WFQ_SEEK_NS		(2 * WFQ_MS)
/* Further loss that counts as noise: this time, or so many of the dearest requests. */
#define WFQ_NOISE_NS		(20 * WFQ_MS)
#define WFQ_NOISE_REQUESTS	4
/* Overlap that has paid off rides out a stall of this length. */
#define WFQ_MAX_GAIN_NS		(100 * WFQ_MS)
/* A failed trial loses about the noise. The next is after so many times that. */
#define WFQ_FIRST_RETRY		10
#define WFQ_RETRY_GROWTH	4
#define WFQ_LAST_RETRY		160
/* A price that was this many times too low explains a failure by itself. */
#define WFQ_MISPRICED_FACTOR	2

/* Prices (Learning.*) */

/* Guesses are those of a very fast disk, since only a high price does harm. */
#define WFQ_GUESSED_MBPS	8000
#define WFQ_GUESSED_LATENCY_NS	(10 * WFQ_US)
/* Such a guess would let seconds of writes in. Until a sample, so many are taken to fill it. */
#define WFQ_GUESSED_WRITE_DEPTH	2
/* By sorting what it has cached, a hard disk seeks up to this many times faster. */
#define WFQ_SORTING_GAIN	3
/* A sample is so many requests over this time, or fewer if they are slow. */
#define WFQ_SAMPLE_REQUESTS	16
#define WFQ_SAMPLE_NS		(3 * WFQ_MS)
#define WFQ_SLOW_SAMPLE_REQUESTS	2
#define WFQ_SLOW_SAMPLE_NS	(25 * WFQ_MS)
/* A full cache takes writes in fits and starts, between erases. */
#define WFQ_WRITE_SAMPLE_NS	(60 * WFQ_MS)
/* No two seeks are alike, so they take longer to average. */
#define WFQ_SEEKING_SAMPLE_NS	(100 * WFQ_MS)
/* So many are enough if they only confirm the price. */
#define WFQ_QUICK_SAMPLE_REQUESTS	4
/* It also spans several latencies, so that requests half done hardly count. */
#define WFQ_SAMPLE_LATENCIES	6
/* A sample within one part in this many confirms a price. */
#define WFQ_AGREEMENT_PARTS	8
/* Averages move by one part in this many. */
#define WFQ_BLEND_PARTS		4
/* A price is checked after it has paid for this much, and less often once confirmed. */
#define WFQ_FIRST_CHECK_NS	(125 * WFQ_MS)
#define WFQ_CHECK_GROWTH	4
/* In the end checks take one part in this many of what it pays for, within limits. */
#define WFQ_CHECK_COST_PARTS	40
#define WFQ_CHEAP_CHECK_NS	(500 * WFQ_MS)
#define WFQ_DEAR_CHECK_NS	(4000 * WFQ_MS)
/* While nobody is owed or held, checks are this many times rarer. */
#define WFQ_CALM_CHECKS		8
/* Measuring takes one part in this many of the time, and can save up a little. */
#define WFQ_MEASURE_PARTS	8
#define WFQ_MEASURE_SAVINGS_NS	(300 * WFQ_MS)
/* One check that divides a cost by this is enough to let shallow readers overlap again. */
#define WFQ_DOUBT_FACTOR	4
/* A flow looks deeper while it is held. From this depth, that says little of its speed. */
#define WFQ_DEEP_DEPTH		16
/* A disk may still be busy with writes, so one sample multiplies a read's price by no more. */
#define WFQ_MAX_RISE		3
/* A fast read that takes this long was stopped with its CPU, as a virtual one often is. */
#define WFQ_CPU_STALL_NS	(250 * WFQ_US)
/* A write cache is taken to fill, and to empty, within this time. */
#define WFQ_SETTLE_NS		(100 * WFQ_MS)
/* Little that was written settles sooner: one program, then 50 MB/s. */
#define WFQ_MIN_SETTLE_NS	(2 * WFQ_MS)
#define WFQ_SETTLE_NS_PER_BYTE	20

/* Bounds on waiting (Sharing.*) */

/* After this long a flow sends a request whatever it owes, or gives up those that it sent. */
#define WFQ_MAX_WAIT_NS		(2000 * WFQ_MS)
/* All such requests get one part in this many of the disk's time. */
#define WFQ_OVERDUE_PARTS	32
/* The clock charges no more than this for one request, since the disk may have stalled. */
#define WFQ_STALL_NS		(1000 * WFQ_MS)
/* The most flows or requests that one call handles, since interrupts are off. */
#define WFQ_BATCH		32

/* Tags (Tags.*) */

/* Anybody may fill one part in this many of a queue's tags with held requests. */
#define WFQ_TAG_POOL_PARTS	4
/* One part in this many is divided by share. The rest is left for requests in flight. */
#define WFQ_TAG_QUOTA_PARTS	2
/* Others wait this long for a woken task to bring its request. */
#define WFQ_WAKE_NS		(2 * WFQ_MS)
/* Flushes in a row, with no write between, that a file system may need under a lock. */
#define WFQ_FREE_FLUSHES	2
#define WFQ_MAX_FREE_FLUSHES	64

/* Leases (Leases.*) */

/* At 40,000 requests a second, the work under the lock begins to matter. */
#define WFQ_FAST_REQUEST_NS	25000
#define WFQ_RATE_PERIOD_NS	(4 * WFQ_MS)
/* A lease bounds how far a flow can run ahead unseen. */
#define WFQ_LEASE_REQUESTS	56
#define WFQ_LEASE_NS		(1 * WFQ_MS)
/* While a flow is held, each of its requests takes the lock. So a deep one gets this much more. */
#define WFQ_LEASE_DEPTHS	4
/* Shorter pauses are too noisy to tell apart. What a flow does not need of this goes back. */
#define WFQ_LEASE_THINK_NS	(5 * WFQ_US)
/* In one millisecond of so many there are none, so that depths and pauses are seen. */
#define WFQ_LEASE_CYCLE		32

#endif
