/* SPDX-License-Identifier: MIT */
/* timed_reads FILE prints the nanoseconds of one cached 4 KiB read, among FILE's first 4 MiB. */
#include <fcntl.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

enum { BLOCK = 4096, BLOCKS = 1024, STRIDE = 389, READS = 50000 };

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e9 + time.tv_nsec;
}

int main(int argc, char** argv) {
    static char data[BLOCK];
    const int file = argc == 2 ? open(argv[1], O_RDONLY) : -1;
    const double start = now();

    for (long count = 0; count < READS; ++count) {
        if (pread(file, data, BLOCK, count * STRIDE % BLOCKS * BLOCK) != BLOCK) {
            fputs("timed_reads: give a file of at least 4 MiB\n", stderr);
            return 1;
        }
    }
    printf("%.0f\n", (now() - start) / READS);
    return 0;
}
