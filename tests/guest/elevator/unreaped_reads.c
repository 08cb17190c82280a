// SPDX-License-Identifier: MIT
// unreaped-reads DISK COUNT submits so many polled reads, and reaps none of them until SIGUSR1.
// It succeeds if each then ends whole.
#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <linux/io_uring.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { READ_BYTES = 128 << 10 };

static void *map(size_t bytes, int flags, int file, off_t offset)
{
	void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, flags | MAP_POPULATE, file, offset);

	if (memory == MAP_FAILED)
		err(1, "mmap");
	return memory;
}

int main(int argc, char **argv)
{
	struct io_uring_params params = { .flags = IORING_SETUP_IOPOLL };
	sigset_t reap;
	int signal;

	if (argc != 3)
		errx(2, "usage: unreaped-reads DISK COUNT");
	sigemptyset(&reap);
	sigaddset(&reap, SIGUSR1);
	sigprocmask(SIG_BLOCK, &reap, NULL);

	unsigned int count = atoi(argv[2]);
	int disk = open(argv[1], O_RDONLY | O_DIRECT);
	int ring = syscall(SYS_io_uring_setup, count, &params);

	if (disk < 0 || ring < 0)
		err(1, "cannot poll %s", argv[1]);

	// One mapping holds both rings, and the array of indexes comes last in it.
	char *rings = map(params.sq_off.array + count * sizeof(unsigned int), MAP_SHARED, ring,
			  IORING_OFF_SQ_RING);
	struct io_uring_sqe *reads = map(count * sizeof(*reads), MAP_SHARED, ring, IORING_OFF_SQES);
	struct io_uring_cqe *results = (void *)(rings + params.cq_off.cqes);
	unsigned int *order = (void *)(rings + params.sq_off.array);
	void *buffer = map(READ_BYTES, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	for (unsigned int i = 0; i < count; i++) {
		// The gaps keep the reads from merging.
		reads[i] = (struct io_uring_sqe){ .opcode = IORING_OP_READ, .fd = disk,
			.addr = (unsigned long)buffer, .len = READ_BYTES, .off = 4UL * i * READ_BYTES };
		order[i] = i;
	}
	*(unsigned int *)(rings + params.sq_off.tail) = count;
	if (syscall(SYS_io_uring_enter, ring, count, 0, 0, NULL, 0) != count)
		err(1, "cannot submit");

	sigwait(&reap, &signal);
	for (unsigned int i = 0; i < count; i++) {
		// The kernel polls only while every earlier result has been taken.
		*(unsigned int *)(rings + params.cq_off.head) = i;
		while (*(volatile unsigned int *)(rings + params.cq_off.tail) == i)
			syscall(SYS_io_uring_enter, ring, 0, 1, IORING_ENTER_GETEVENTS, NULL, 0);
		if (results[i].res != READ_BYTES)
			errx(1, "a read returned %d", results[i].res);
	}
	return 0;
}
