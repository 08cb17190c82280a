/* SPDX-License-Identifier: MIT */
/* Makes the calls that the preloaded client must cover: caller SCENE FOLDER. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>
#include <wchar.h>

#define EXPECT(condition) ((condition) ? (void)0 : (fprintf(stderr, "%s\n", #condition), _exit(1)))

ssize_t __read_chk(int, void*, size_t, size_t);
ssize_t __pread_chk(int, void*, size_t, off_t, size_t);
ssize_t __pread64_chk(int, void*, size_t, off64_t, size_t);

enum { BLOCK = 65536 };
static char data[BLOCK];
static int folder;
static int file;

/* 8 writes and 14 reads of a block. */
static void every_form(void) {
    const struct iovec parts[] = {{data, 100}, {data + 100, BLOCK - 100}};
    const int copy = openat(folder, "../copy", O_WRONLY | O_CREAT, 0600);
    off_t offset = 0;

    EXPECT(write(file, data, BLOCK) == BLOCK);
    EXPECT(writev(dup(file), parts, 2) == BLOCK);
    EXPECT(pwrite(dup2(file, 40), data, BLOCK, 2 * BLOCK) == BLOCK);
    EXPECT(pwrite64(fcntl(file, F_DUPFD, 50), data, BLOCK, 3 * BLOCK) == BLOCK);
    EXPECT(pwritev(file, parts, 2, 4 * BLOCK) == BLOCK);
    EXPECT(pwritev64(file, parts, 2, 5 * BLOCK) == BLOCK);
    EXPECT(pwritev2(file, parts, 2, 6 * BLOCK, 0) == BLOCK);
    EXPECT(pwritev64v2(file, parts, 2, 7 * BLOCK, 0) == BLOCK);

    EXPECT(read(file, data, BLOCK) == BLOCK);
    EXPECT(__read_chk(file, data, BLOCK, BLOCK) == BLOCK);
    EXPECT(readv(file, parts, 2) == BLOCK);
    EXPECT(pread(file, data, BLOCK, 0) == BLOCK);
    EXPECT(pread64(file, data, BLOCK, 0) == BLOCK);
    EXPECT(__pread_chk(file, data, BLOCK, 0, BLOCK) == BLOCK);
    EXPECT(__pread64_chk(file, data, BLOCK, 0, BLOCK) == BLOCK);
    EXPECT(preadv(file, parts, 2, 0) == BLOCK);
    EXPECT(preadv64(file, parts, 2, 0) == BLOCK);
    EXPECT(preadv2(file, parts, 2, -1, 0) == BLOCK);
    EXPECT(preadv64v2(file, parts, 2, 0, 0) == BLOCK);
    EXPECT(sendfile(copy, file, &offset, BLOCK) == BLOCK && offset == BLOCK);
    EXPECT(sendfile64(copy, file, NULL, BLOCK) == BLOCK);
    errno = EDOM;
    EXPECT(copy_file_range(file, NULL, copy, NULL, 100 * BLOCK, 0) == BLOCK && errno == EDOM);

    EXPECT(read(file, data, BLOCK) == 0);
    EXPECT(pread(file, data, BLOCK, -5) == -1 && errno == EINVAL);
    EXPECT(read(-1, data, BLOCK) == -1 && errno == EBADF);
    /* A sibling whose name merely starts with the prefix, at a number that was covered. */
    EXPECT(dup2(openat(folder, "../shared2", O_WRONLY | O_CREAT, 0600), file) == file);
    EXPECT(write(file, data, BLOCK) == BLOCK);
}

static void* write_ten(void* unused) {
    for (int count = 0; count < 10; ++count) {
        EXPECT(pwrite(file, data, BLOCK, 0) == BLOCK);
    }
    return unused;
}

static void write_in_threads(void) {
    pthread_t threads[4];
    for (int index = 0; index < 4; ++index) {
        EXPECT(pthread_create(&threads[index], NULL, write_ten, NULL) == 0);
    }
    write_ten(NULL);
    for (int index = 0; index < 4; ++index) {
        pthread_join(threads[index], NULL);
    }
}

/* 110 writes. */
static void threads_and_fork(void) {
    int status = 0;
    write_ten(NULL);
    const pid_t child = fork();
    write_in_threads();
    EXPECT(child == 0 || (wait(&status) == child && status == 0));
}

/* 20 writes; nothing of the protocol may land in a file that takes the connection's number. */
static void descriptors_taken(void) {
    const int victim = openat(folder, "../victim", O_RDWR | O_CREAT, 0600);
    write_ten(NULL);
    EXPECT(dup(file) == victim + 1);
    EXPECT(fcntl(523, F_GETFD) >= 0 && dup2(victim, 523) == 523);
    write_ten(NULL);
    EXPECT(lseek(523, 0, SEEK_END) == 0);
}

static void on_alarm(int number) {
    (void)number;
    EXPECT(pwrite(file, data, 1, 0) == 1);
}

static void under_signals(void) {
    const struct sigaction action = {.sa_handler = on_alarm};
    const struct itimerval often = {{0, 2000}, {0, 2000}};
    sigaction(SIGALRM, &action, NULL);
    setitimer(ITIMER_REAL, &often, NULL);
    for (int count = 0; count < 20; ++count) {
        write_ten(NULL);
    }
}

/* Three writes and three reads of 10 MiB. The append stays whole. */
static void long_calls(void) {
    enum { MIB = 1 << 20, LONG = 10 * MIB };
    static char out[LONG], in[LONG + MIB];
    const struct iovec out_parts[] = {
        {out, MIB}, {out + MIB, MIB}, {out + 2 * MIB, 5 * MIB}, {out + 7 * MIB, 3 * MIB}};
    const struct iovec in_parts[] = {
        {in, 1}, {in + 1, 0}, {in + 1, 6 * MIB}, {in + 1 + 6 * MIB, 4 * MIB - 1}};

    for (int index = 0; index < LONG; ++index) {
        out[index] = (char)(index % 251);
    }
    EXPECT(write(file, out, LONG) == LONG);
    EXPECT(pwritev(file, out_parts, 4, LONG) == LONG);
    EXPECT(write(openat(folder, "file", O_WRONLY | O_APPEND), out, LONG) == LONG);
    EXPECT(read(file, in, LONG) == LONG && memcmp(in, out, LONG) == 0);
    memset(in, 0, LONG);
    EXPECT(preadv(file, in_parts, 4, 0) == LONG && memcmp(in, out, LONG) == 0);
    memset(in, 0, LONG);
    EXPECT(pread(file, in, LONG + MIB, 2 * LONG) == LONG && memcmp(in, out, LONG) == 0);
}

/* Writes and reads two blocks, and leaves four bytes for exit() to flush. */
static void streams(void) {
    FILE* const stream = fdopen(file, "w+");
    FILE* const wide = fdopen(openat(folder, "wide", O_WRONLY | O_CREAT, 0600), "w");

    EXPECT(fwrite(data, BLOCK, 1, stream) == 1);
    for (int line = 0; line < BLOCK / 8; ++line) {
        EXPECT(fprintf(stream, "%7d\n", line) == 8);
    }
    rewind(stream);
    EXPECT(fread(data, BLOCK, 1, stream) == 1);
    for (int line = 0; line < BLOCK / 8; ++line) {
        EXPECT(fgets(data, BLOCK, stream) != NULL && atoi(data) == line);
    }
    EXPECT(getc(stream) == EOF && fputws(L"last", wide) >= 0);
}

/* Writes a block, and copies it as cp does. */
static void copy_within(void) {
    const int copy = openat(folder, "copy", O_WRONLY | O_CREAT, 0600);
    EXPECT(pwrite(file, data, BLOCK, 0) == BLOCK);
    EXPECT(copy_file_range(file, NULL, copy, NULL, (size_t)1 << 30, 0) == BLOCK);
    EXPECT(copy_file_range(file, NULL, copy, NULL, (size_t)1 << 30, 0) == 0);
}

enum { MANY = 600 };
static pthread_barrier_t all_there;

static void* open_and_write(void* unused) {
    pthread_barrier_wait(&all_there);
    EXPECT(write(openat(folder, "file", O_WRONLY), data, BLOCK) == BLOCK);
    pthread_barrier_wait(&all_there);
    return unused;
}

static void many_threads(void) {
    static pthread_t threads[MANY];
    pthread_attr_t small;
    pthread_attr_init(&small);
    pthread_attr_setstacksize(&small, 256 << 10);
    pthread_barrier_init(&all_there, NULL, MANY);
    for (int index = 0; index < MANY; ++index) {
        EXPECT(pthread_create(&threads[index], &small, open_and_write, NULL) == 0);
    }
    for (int index = 0; index < MANY; ++index) {
        pthread_join(threads[index], NULL);
    }
}

static void cached_reads(void) {
    EXPECT(write(file, data, BLOCK) == BLOCK);
    for (int count = 0; count < 10000; ++count) {
        EXPECT(pread(file, data, 4096, count * 7 % 16 * 4096) == 4096);
    }
}

int main(int argc, char** argv) {
    const struct {
        const char* name;
        void (*play)(void);
    } scenes[] = {{"every-form", every_form},
                  {"threads-and-fork", threads_and_fork},
                  {"descriptors-taken", descriptors_taken},
                  {"under-signals", under_signals},
                  {"long-calls", long_calls},
                  {"streams", streams},
                  {"copy-within", copy_within},
                  {"many-threads", many_threads},
                  {"cached-reads", cached_reads}};

    EXPECT(argc == 3);
    folder = open(argv[2], O_DIRECTORY);
    file = openat(folder, "file", O_RDWR | O_CREAT, 0600);
    for (size_t index = 0; index < sizeof scenes / sizeof *scenes; ++index) {
        if (strcmp(argv[1], scenes[index].name) == 0) {
            scenes[index].play();
            return 0;
        }
    }
    return 2;
}
