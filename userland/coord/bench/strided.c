/* SPDX-License-Identifier: MIT */
/*
 * The MPI job of `wfq-coord bench`: rank r of n reads blocks r, r + n, ...
 * of the file that is its argument. Starting MPI is slow, so one job does many
 * runs. Rank 0 prints "ready", then reads a line of a task's numbers from
 * standard input for each run, and answers "done BYTES END_NS".
 */
#define _POSIX_C_SOURCE 200809L
#define _FILE_OFFSET_BITS 64
#include <mpi.h>

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

/* A task. Each cycle pauses, then reads the next BYTES. A BLOCK of 0 ends the job. */
enum { COLLECTIVE, BLOCK, BYTES, CYCLES, PAUSE_NS, START_NS, STOP_NS, TASK_NUMBERS };
/* A collective call moves at least this much for each rank, so that MPI-IO can aggregate. */
enum { COLLECTIVE_BYTES = 4 << 20 };

static const char* path;
static int rank;
static int ranks;

static void require(int condition) {
    if (!condition) {
        perror(path);
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
}

static long long now_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static void sleep_until(long long ns) {
    const struct timespec end = {ns / 1000000000, ns % 1000000000};
    clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &end, NULL);
}

/* MPI_Recv alone would spin, and take the CPU from the ranks that still read. */
static void receive(long long* numbers, int count, int source) {
    int arrived = 0;
    while (MPI_Iprobe(source, 0, MPI_COMM_WORLD, &arrived, MPI_STATUS_IGNORE), !arrived) {
        sleep_until(now_ns() + 20000000);
    }
    MPI_Recv(numbers, count, MPI_LONG_LONG, source, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

static long long read_posix(const long long* task, char* buffer) {
    long long total = 0;
    const int file = open(path, O_RDONLY);
    require(file >= 0);
    for (long long cycle = 0; cycle < task[CYCLES]; ++cycle) {
        sleep_until(now_ns() + task[PAUSE_NS]);
        for (long long at = rank * task[BLOCK]; at < task[BYTES] && now_ns() < task[STOP_NS];
             at += ranks * task[BLOCK]) {
            const long long length =
                task[BYTES] - at < task[BLOCK] ? task[BYTES] - at : task[BLOCK];
            const ssize_t got = pread(file, buffer, length, cycle * task[BYTES] + at);
            require(got >= 0);
            total += got;
        }
    }
    close(file);
    return total;
}

static long long read_collectively(const long long* task, char* buffer) {
    const long long blocks = task[BYTES] / task[BLOCK];
    const long long per_call = (COLLECTIVE_BYTES + task[BLOCK] - 1) / task[BLOCK];
    const long long own = (blocks - rank + ranks - 1) / ranks;
    long long total = 0;
    MPI_Datatype block;
    MPI_Datatype stripe;
    MPI_File file;

    MPI_Type_contiguous((int)task[BLOCK], MPI_BYTE, &block);
    MPI_Type_create_resized(block, 0, ranks * task[BLOCK], &stripe);
    MPI_Type_commit(&stripe);
    MPI_File_set_errhandler(MPI_FILE_NULL, MPI_ERRORS_ARE_FATAL);
    MPI_File_open(MPI_COMM_WORLD, path, MPI_MODE_RDONLY, MPI_INFO_NULL, &file);
    MPI_File_set_view(file, rank * task[BLOCK], MPI_BYTE, stripe, "native", MPI_INFO_NULL);
    for (long long done = 0; done * ranks < blocks; done += per_call) {
        const long long count = own - done < per_call ? own - done : per_call;
        MPI_File_read_all(file, buffer, (int)(count * task[BLOCK]), MPI_BYTE, MPI_STATUS_IGNORE);
        total += count * task[BLOCK];
    }
    MPI_File_close(&file);
    MPI_Type_free(&stripe);
    MPI_Type_free(&block);
    return total;
}

static int next_task(long long* task) {
    if (rank != 0) {
        receive(task, TASK_NUMBERS, 0);
        return task[BLOCK] != 0;
    }
    for (int index = 0; index < TASK_NUMBERS; ++index) {
        if (scanf("%lld", &task[index]) != 1) {
            task[index] = 0;
        }
    }
    for (int other = 1; other < ranks; ++other) {
        MPI_Send(task, TASK_NUMBERS, MPI_LONG_LONG, other, 0, MPI_COMM_WORLD);
    }
    return task[BLOCK] != 0;
}

static void report(long long bytes, long long end) {
    long long figures[] = {bytes, end};
    if (rank != 0) {
        MPI_Send(figures, 2, MPI_LONG_LONG, 0, 0, MPI_COMM_WORLD);
        return;
    }
    for (int other = 1; other < ranks; ++other) {
        receive(figures, 2, other);
        bytes += figures[0];
        end = figures[1] > end ? figures[1] : end;
    }
    printf("done %lld %lld\n", bytes, end);
    fflush(stdout);
}

int main(int argc, char** argv) {
    long long task[TASK_NUMBERS];

    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    path = argc == 2 ? argv[1] : "";
    MPI_Barrier(MPI_COMM_WORLD);
    if (rank == 0) {
        puts("ready");
        fflush(stdout);
    }
    while (next_task(task)) {
        char* const buffer = malloc(task[BLOCK] + COLLECTIVE_BYTES);
        require(buffer != NULL);
        sleep_until(task[START_NS]);
        const long long bytes =
            task[COLLECTIVE] ? read_collectively(task, buffer) : read_posix(task, buffer);
        report(bytes, now_ns());
        free(buffer);
    }
    MPI_Finalize();
    return 0;
}
