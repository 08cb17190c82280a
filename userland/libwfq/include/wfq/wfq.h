/* SPDX-License-Identifier: MIT */
/*
 * libwfq decides in which order a storage server or I/O forwarder serves its
 * requests. It does no I/O and starts no thread.
 *
 * Every call is thread-safe. Those that return int give 0 or a negative errno,
 * and wfq_last_error() then says why.
 */
#ifndef WFQ_WFQ_H
#define WFQ_WFQ_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define WFQ_UNLIMITED UINT32_MAX
#define WFQ_MAX_SETS (UINT32_C(1) << 20)
/* The largest length, price or weight. */
#define WFQ_MAX_BYTES (UINT64_C(1) << 40)

enum { WFQ_READ = 0, WFQ_WRITE = 1 };

/* Flags of wfq_config. */
enum {
    /* Virtual aggregation under fifo, sjf, wfq and sets. wsjf, mlf and sojf always have it. */
    WFQ_AGGREGATE = 1
};

struct wfq_scheduler;

/* Names a request from its submission until it is completed or cancelled. Never 0. */
typedef uint64_t wfq_ticket;

struct wfq_request {
    uint64_t file; /* any number that identifies the file */
    uint64_t offset;
    uint64_t length;
    uint64_t price;        /* what wfq and sets charge for it; 0 means length */
    uint64_t whole_length; /* for sojf: the striped request that this is a piece of, or 0 */
    void* user;            /* the caller's own */
    uint32_t set;          /* the job or tenant that it belongs to; below wfq_config.sets */
    uint32_t direction;    /* WFQ_READ or WFQ_WRITE */
};

/*
 * Says that a request may go. It runs inside a libwfq call, on that caller's thread, with no lock
 * held: one grant at a time, in order. It may call anything but wfq_destroy(), and must not throw.
 * Other grants wait while it runs, so hand slow work to another thread.
 */
typedef void (*wfq_grant_fn)(void* context, wfq_ticket ticket, const struct wfq_request* request);

/* A field left at zero takes its default. */
struct wfq_config {
    size_t size;               /* required: sizeof(struct wfq_config) */
    wfq_grant_fn grant;        /* required */
    void* context;             /* passed to grant and clock */
    const char* policy;        /* "wfq" */
    uint32_t sets;             /* 1024 */
    uint32_t max_in_flight;    /* 1; may be WFQ_UNLIMITED */
    uint32_t flags;            /* none */
    uint32_t junction_percent; /* wsjf, sojf: 10 */
    uint64_t turn_bytes;       /* a set's weight until it is given one: 1 MiB */
    uint64_t bandwidth;        /* bytes a second, to turn lengths into durations: 100,000,000 */
    uint64_t horizon_ns;       /* wsjf, sojf: the wait after which a request counts as 0: 1 s */
    uint64_t quantum_ns;       /* mlf: the first quantum: 10 ms */
    uint64_t (*clock)(void* context); /* nanoseconds; must not call libwfq: CLOCK_MONOTONIC */
};

/* -EINVAL for a bad field or an unknown policy. */
int wfq_create(const struct wfq_config* config, struct wfq_scheduler** scheduler);

/* Drops whatever still waits. Every other call on the scheduler must have returned. */
void wfq_destroy(struct wfq_scheduler* scheduler);

/* Copies the request. `ticket` may be null; it is set before the grant, which may come at once. */
int wfq_submit(struct wfq_scheduler* scheduler, const struct wfq_request* request,
               wfq_ticket* ticket);

/* Ends a granted request. -EBUSY if it still waits, -ENOENT if it has already ended. */
int wfq_complete(struct wfq_scheduler* scheduler, wfq_ticket ticket);

/* Withdraws a waiting request. -EBUSY if it has been granted, -ENOENT if it has already ended. */
int wfq_cancel(struct wfq_scheduler* scheduler, wfq_ticket ticket);

/* For wfq: the bytes that the set may move each round. Applies to waiting requests too. */
int wfq_set_weight(struct wfq_scheduler* scheduler, uint32_t set, uint64_t bytes_per_round);

/* For sets: how long one cycle of the job's computing and I/O lasts. 1 s until it is set. */
int wfq_set_period(struct wfq_scheduler* scheduler, uint32_t set, uint64_t period_ns);

/* 0 pauses grants. noop ignores the limit. */
int wfq_set_max_in_flight(struct wfq_scheduler* scheduler, uint32_t limit);

/* Either pointer may be null. */
int wfq_count(struct wfq_scheduler* scheduler, uint64_t* waiting, uint64_t* in_flight);

/* The policies' names, from index 0 until it returns null. */
const char* wfq_policy_name(size_t index);

/* Why this thread's last failed call failed. */
const char* wfq_last_error(void);

#ifdef __cplusplus
}
#endif

#endif
