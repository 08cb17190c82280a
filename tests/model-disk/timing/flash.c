// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Flash with a write cache. Commands share a link. A page's address fixes its
 * die. A write is complete once it is in the cache, from which free dies take
 * their programs. A read goes before the programs that have yet to start, but
 * waits for the one in progress. A flush waits for what was in the cache.
 */
#include "parts.h"

static __u32 dies_of(const struct timing *disk)
{
	return count_up_to(disk->figures.dies, TIMING_MAX_UNITS);
}

static void end_program(struct timing *disk, __u32 die)
{
	disk->written += disk->program_bytes[die];
	disk->program_bytes[die] = 0;
}

/* A part of a program's worth stays in the cache unless something waits. */
static __u32 next_program_bytes(const struct timing *disk)
{
	__u64 whole = later(disk->figures.program_kib, 1) * 1024;
	__u64 bytes = least(disk->accepted - disk->assigned, whole);

	return bytes == whole || disk->assigned < disk->flush_mark ||
	       (disk->waiting && disk->assigned == disk->written) ? bytes : 0;
}

static void start_programs(struct timing *disk, __u64 now)
{
	const struct timing_figures *f = &disk->figures;
	__u32 bytes, die;
	__u64 *free_at;

	while ((bytes = next_program_bytes(disk))) {
		free_at = earliest_unit(disk, f->dies);
		if (*free_at > now)
			return;
		die = free_at - disk->free_at;
		end_program(disk, die);
		*free_at = later(*free_at, disk->accepted_at) +
			   noisy(disk, f->program_us * US);
		disk->program_ends[die] = *free_at;
		disk->program_bytes[die] = bytes;
		disk->assigned += bytes;
		if (++disk->programs[die] == f->erase_every) {
			disk->programs[die] = 0;
			*free_at += noisy(disk, f->erase_us * US);
		}
	}
}

/* Brings the dies up to @now. Nothing arrived since the last call. */
static void catch_up(struct timing *disk, __u64 now)
{
	__u32 die;

	if (disk->accepted == disk->written)
		return;
	start_programs(disk, now);
	for (die = 0; die < dies_of(disk); die++)
		if (disk->program_ends[die] <= now)
			end_program(disk, die);
}

static __u64 read_pages(struct timing *disk, const struct timing_command *command,
			__u64 now)
{
	__u64 page_bytes = later(disk->figures.page_kib, 1) * 1024;
	__u64 page = command->sector * 512 / page_bytes, done = now;

	for (; page * page_bytes < command->sector * 512 + command->bytes; page++) {
		__u64 *free_at = &disk->free_at[page % dies_of(disk)];

		*free_at = later(*free_at, now) +
			   noisy(disk, disk->figures.page_read_us * US);
		done = later(done, *free_at);
	}
	return done;
}

void flash_submit(struct timing *disk, struct timing_command *command, __u64 now)
{
	__u64 link_ns = disk->figures.command_us * US +
			transfer_ns(command->bytes, rate_of(disk, command->op));

	catch_up(disk, now);
	disk->link_free_at = later(disk->link_free_at, now) + link_ns;
	switch (command->op) {
	case TIMING_READ:
		finish(disk, command, later(disk->link_free_at,
					    read_pages(disk, command, now) + link_ns));
		break;
	case TIMING_DISCARD:
		finish_after_latency(disk, command, disk->link_free_at);
		break;
	case TIMING_WRITE:
		command->mark = disk->link_free_at;
		start_waiting(disk, command);
		break;
	case TIMING_FLUSH:
		if (!next_program_bytes(disk))
			disk->accepted_at = now;
		disk->flush_mark = disk->accepted;
		command->mark = disk->accepted;
		start_waiting(disk, command);
		break;
	}
}

/* Programs end in any order, so a flush waits until as many bytes have left. */
static bool try_flush(struct timing *disk, struct timing_command *flush, __u64 now)
{
	if (disk->written < flush->mark)
		return false;
	finish_after_latency(disk, flush, now + noisy(disk, disk->figures.flush_us * US));
	return true;
}

static bool try_write(struct timing *disk, struct timing_command *write, __u64 now)
{
	if (write->mark > now || !cache_has_room(disk, write->bytes))
		return false;
	if (!next_program_bytes(disk))
		disk->accepted_at = now;
	disk->accepted += write->bytes;
	finish_after_latency(disk, write, now);
	return true;
}

static __u64 next_change_in_cache(struct timing *disk)
{
	__u64 at = TIMING_NEVER;
	__u32 die;

	for (die = 0; die < dies_of(disk); die++)
		if (disk->program_bytes[die])
			at = least(at, disk->program_ends[die]);
	if (next_program_bytes(disk))
		at = least(at, *earliest_unit(disk, disk->figures.dies));
	return at;
}

__u64 flash_run(struct timing *disk, __u64 now)
{
	struct timing_command **link = &disk->waiting, *command, *stuck = NULL;
	bool flushing = false;
	__u64 at;

	if (!disk->waiting)
		return TIMING_NEVER;
	catch_up(disk, now);
	while ((command = *link)) {
		struct timing_command *next = command->next;
		bool flush = command->op == TIMING_FLUSH;

		if (flush ? try_flush(disk, command, now) :
			    !stuck && try_write(disk, command, now)) {
			*link = next;
			continue;
		}
		flushing |= flush;
		if (!flush && !stuck)
			stuck = command;
		link = &command->next;
	}
	start_programs(disk, now);
	at = stuck && stuck->mark > now ? stuck->mark : TIMING_NEVER;
	if (flushing || (stuck && stuck->mark <= now))
		at = least(at, next_change_in_cache(disk));
	return at;
}
