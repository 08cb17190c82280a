/* SPDX-License-Identifier: MIT */
/*
 * Client-side placement of writes around slow or overloaded servers.
 *
 * Submit requests, take the decisions when their time window closes, send each request where its
 * decision says, and report how it ended. The scheduler does no I/O, starts no thread and reads no
 * clock: every `now_ns` is the caller's, from one monotonic clock. It does not remember where
 * finished requests went; the caller keeps the redirect table.
 *
 * Any thread may make any call. Calls that return int give a negative errno on failure, and
 * -EINVAL for a null pointer or a value out of range.
 */
#ifndef WFQ_PLACEMENT_H
#define WFQ_PLACEMENT_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

struct wfq_placement;

struct wfq_placement_options {
    uint32_t size;            /* sizeof this struct, so that it can grow */
    uint32_t servers;         /* 1 to 65536 */
    const char* policy;       /* "rr", "mlml", "trh" or "nltr" */
    uint64_t threshold_bytes; /* a request leaves home only to gain more load than this */
    uint64_t window_ns;       /* how long requests are gathered; 0 places each at once */
    uint64_t seed;            /* give each client its own */
    uint32_t levels;          /* nltr cuts the servers into 2^levels sections; 0 to 16 */
};

#define WFQ_PLACEMENT_OPTIONS(server_count) \
    { sizeof(struct wfq_placement_options), (server_count), "trh", 8U << 20, 0, 1, 2 }

struct wfq_placement_request {
    uint64_t id;     /* the caller's; unique among unfinished requests */
    uint64_t object; /* its home is object mod servers */
    uint64_t offset;
    uint64_t length; /* 1 to 2^40 */
};

struct wfq_placement_decision {
    struct wfq_placement_request request;
    uint32_t home;
    uint32_t server; /* differs from home if the request is redirected */
};

struct wfq_placement_server {
    uint64_t load_bytes; /* placed and unfinished, plus the background load */
    double probability;
    double slowness; /* time per byte over the median server's; 1 until it is known */
    uint32_t available;
};

int wfq_placement_create(const struct wfq_placement_options* options, struct wfq_placement** out);
void wfq_placement_destroy(struct wfq_placement* placement);

/* Adds a request to the open window, or opens one. -EEXIST if its id is in use. */
int wfq_placement_submit(struct wfq_placement* placement,
                         const struct wfq_placement_request* request, uint64_t now_ns);

/* When wfq_placement_next() will next have a decision; UINT64_MAX if nothing waits. */
uint64_t wfq_placement_deadline(struct wfq_placement* placement);

/* Closes the open window early. -ENODEV, and the requests wait on, if no server is available. */
int wfq_placement_flush(struct wfq_placement* placement, uint64_t now_ns);

/* Returns 1 and a decision, 0 if none is due, or -ENODEV as wfq_placement_flush() does. */
int wfq_placement_next(struct wfq_placement* placement, uint64_t now_ns,
                       struct wfq_placement_decision* out);

/* The server finished the request: this is how its speed is learnt. -ENOENT if it is not placed. */
int wfq_placement_complete(struct wfq_placement* placement, uint64_t id, uint64_t now_ns);

/* Forgets a waiting or failed request and learns nothing from it. -ENOENT if it is unknown. */
int wfq_placement_cancel(struct wfq_placement* placement, uint64_t id);

/* No policy, not even rr, places anything on a server that is not available. */
int wfq_placement_set_available(struct wfq_placement* placement, uint32_t server, int available);

/* Tells the log of load that others have put on a server, should the caller know of any. */
int wfq_placement_set_background(struct wfq_placement* placement, uint32_t server, uint64_t bytes);

int wfq_placement_get_server(struct wfq_placement* placement, uint32_t server, uint64_t now_ns,
                             struct wfq_placement_server* out);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
