// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A hard disk with a command queue. It serves the command that it can reach
 * soonest by seek and rotation, or one that has waited too long.
 *
 * With a cache, a write is complete once it is in there. The oldest cached
 * write goes to the platters when the disk is idle, when a write needs room,
 * or for a flush. As on SATA, a flush stops every other command.
 */
#include "parts.h"

/* The disk counts as idle after this long. */
#define IDLE_NS		(2 * MS)
#define FRACTION_SHIFT	12

static __u32 root_of(__u32 square)
{
	__u32 root = 0, bit;

	for (bit = 1 << FRACTION_SHIFT; bit; bit >>= 1)
		if ((root | bit) * (root | bit) <= square)
			root |= bit;
	return root;
}

/* The time to bring the head to @sector, after it has been still for @idle_ns. */
static __u64 reach_ns(const struct timing *disk, __u64 sector, __u64 idle_ns)
{
	const struct timing_figures *f = &disk->figures;
	__u64 distance = later(sector, disk->head) - least(sector, disk->head);
	__u64 stroke = later(f->stroke_gib, 1) << 21;
	__u64 turn_ns = 60 * SECOND / later(f->rpm, 1), seek_ns, ahead_ns;
	__u64 fraction = (least(distance, stroke) << 2 * FRACTION_SHIFT) / stroke;

	/* The disk reads ahead, so a stream loses no revolution. */
	if (!distance)
		return 0;
	seek_ns = f->seek_us * US + (f->stroke_us * US * root_of(fraction) >> FRACTION_SHIFT);
	ahead_ns = transfer_ns(sector * 512, f->read_mbps) % turn_ns + turn_ns -
		   (transfer_ns(disk->head * 512, f->read_mbps) + idle_ns + seek_ns) % turn_ns;
	return seek_ns + ahead_ns % turn_ns;
}

static void use_head(struct timing *disk, enum timing_op op, __u64 sector,
		     __u32 bytes, __u64 at)
{
	disk->free_at[0] = at + transfer_ns(bytes, rate_of(disk, op)) +
			   noisy(disk, reach_ns(disk, sector, at - disk->free_at[0]));
	disk->head = sector + bytes / 512;
}

static void write_out_oldest(struct timing *disk, __u64 at)
{
	const struct timing_extent *oldest = &disk->cached[disk->first_cached];

	use_head(disk, TIMING_WRITE, oldest->sector, oldest->bytes, at);
	disk->written += oldest->bytes;
	disk->first_cached = (disk->first_cached + 1) % TIMING_MAX_CACHED;
	disk->cached_count--;
}

static bool is_cacheable(const struct timing *disk,
			 const struct timing_command *command)
{
	return command->op == TIMING_WRITE && disk->figures.cache_writes;
}

/* Takes in the writes that fit, up to the first flush. Returns that flush. */
static struct timing_command **fill_cache(struct timing *disk, __u64 now)
{
	__u32 slots = least(disk->figures.cache_writes, TIMING_MAX_CACHED);
	struct timing_command **link = &disk->waiting, *command;
	bool full = false;

	while ((command = *link) && command->op != TIMING_FLUSH) {
		if (is_cacheable(disk, command))
			full |= disk->cached_count >= slots ||
				!cache_has_room(disk, command->bytes);
		if (full || !is_cacheable(disk, command)) {
			link = &command->next;
			continue;
		}
		disk->cached[(disk->first_cached + disk->cached_count++) % TIMING_MAX_CACHED] =
			(struct timing_extent){ command->sector, command->bytes };
		disk->accepted += command->bytes;
		*link = command->next;
		/* The link is three times as fast as the platters. */
		disk->link_free_at = later(disk->link_free_at, now) +
				     transfer_ns(command->bytes, 3 * disk->figures.write_mbps);
		finish_after_latency(disk, command, disk->link_free_at);
	}
	return command ? link : NULL;
}

/* A write that waits for room stands for the cached write that would make it. */
static struct timing_command **choose(struct timing *disk, __u64 at)
{
	struct timing_command **link, **best = &disk->waiting;
	__u64 best_ns = TIMING_NEVER;

	if (at - least(at, disk->waiting->arrived) >= disk->figures.starved_ms * MS)
		return best;
	for (link = best; *link; link = &(*link)->next) {
		__u64 sector = is_cacheable(disk, *link) ?
			       disk->cached[disk->first_cached].sector : (*link)->sector;
		__u64 ns = reach_ns(disk, sector, at - disk->free_at[0]);

		if (ns < best_ns) {
			best_ns = ns;
			best = link;
		}
	}
	return best;
}

static void serve(struct timing *disk, struct timing_command **link, __u64 at)
{
	struct timing_command *command = *link;
	bool flush = command->op == TIMING_FLUSH;

	if (disk->cached_count && (flush || is_cacheable(disk, command))) {
		write_out_oldest(disk, at);
		return;
	}
	*link = command->next;
	if (flush)
		disk->free_at[0] = at + noisy(disk, disk->figures.flush_us * US);
	else
		use_head(disk, command->op, command->sector, command->bytes, at);
	finish_after_latency(disk, command, disk->free_at[0]);
}

__u64 platters_run(struct timing *disk, __u64 now)
{
	for (;;) {
		struct timing_command **flush = fill_cache(disk, now);
		__u64 at = disk->free_at[0];

		if (disk->waiting)
			at = later(at, disk->waiting->arrived);
		else if (disk->cached_count)
			at = later(at, later(disk->link_free_at, disk->served_at) + IDLE_NS);
		else
			return TIMING_NEVER;
		if (at > now)
			return at;
		if (disk->waiting) {
			serve(disk, flush ? flush : choose(disk, at), at);
			disk->served_at = disk->free_at[0];
		} else {
			write_out_oldest(disk, at);
		}
	}
}
