/* SPDX-License-Identifier: MIT */
#include <wfq/placement.h>
#include <wfq/wfq.h>

#include <stdio.h>

static struct wfq_scheduler* scheduler;

static void serve(void* context, wfq_ticket ticket, const struct wfq_request* request) {
    *(uint64_t*)context += request->length;
    wfq_complete(scheduler, ticket);
}

int main(void) {
    uint64_t served = 0;
    struct wfq_config config = {.size = sizeof config, .grant = serve, .context = &served};
    struct wfq_request request = {.set = 1, .file = 7, .length = 4096};

    if (wfq_create(&config, &scheduler) || wfq_set_weight(scheduler, 1, 3 << 20) ||
        wfq_submit(scheduler, &request, NULL)) {
        fprintf(stderr, "%s\n", wfq_last_error());
        return 1;
    }
    wfq_destroy(scheduler);
    return served != request.length;
}
