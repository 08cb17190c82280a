/* SPDX-License-Identifier: MIT */
/*
 * The five calls of the AGIOS library, served by libwfq's policies. A call that
 * is given bad arguments says why on standard error and returns false.
 */
#ifndef WFQ_AGIOS_H
#define WFQ_AGIOS_H

/* Programs written for AGIOS count on getting all three from here. */
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { RT_READ = 0, RT_WRITE = 1 };

/*
 * Starts the scheduler's thread, on which the callbacks run with no lock held. `many` gets
 * contiguous requests together, and may be null. A null or empty `config_file` means
 * /etc/agios.conf, or the defaults if that does not exist.
 */
bool agios_init(void* one(int64_t id), void* many(int64_t* ids, int32_t count), char* config_file,
                int32_t max_queue_id);

bool agios_add_request(char* file_id, int32_t type, int64_t offset, int64_t len, int64_t id,
                       int32_t queue_id);

/* These two take the length before the offset. False if no such request is granted, or waits. */
bool agios_release_request(char* file_id, int32_t type, int64_t len, int64_t offset);
bool agios_cancel_request(char* file_id, int32_t type, int64_t len, int64_t offset);

/* Waits for a running callback and drops what still waits. agios_init() may then start again. */
void agios_exit(void);

#ifdef __cplusplus
}
#endif

#endif
