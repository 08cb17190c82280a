/* SPDX-License-Identifier: MIT */
#include <agios.h>

#include <semaphore.h>

static sem_t granted;

static void* serve(int64_t id) {
    if (id == 42) {
        sem_post(&granted);
    }
    return NULL;
}

int main(void) {
    bool served = sem_init(&granted, 0, 0) == 0 && agios_init(serve, NULL, NULL, 0) &&
                  agios_add_request("file", RT_WRITE, 0, 4096, 42, 0) && sem_wait(&granted) == 0 &&
                  agios_release_request("file", RT_WRITE, 4096, 0);

    agios_exit();
    return !served;
}
