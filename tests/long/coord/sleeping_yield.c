/* SPDX-License-Identifier: MIT */
/*
 * Open MPI waits for a collective call by spinning on sched_yield(). In a guest
 * with one CPU that takes time from the NFS server, and is slow to emulate.
 */
#include <sched.h>
#include <unistd.h>

int sched_yield(void) {
    return usleep(1000);
}
