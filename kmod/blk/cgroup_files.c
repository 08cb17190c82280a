// SPDX-License-Identifier: GPL-2.0
/* io.wfq.weight and io.wfq.stat. */
#include <linux/blk-cgroup.h>
#include <linux/seq_file.h>

#include "wfq.h"

#define MAX_DISK_WEIGHTS	256

static struct blkcg *blkcg_of(struct cgroup_subsys_state *css)
{
	return container_of(css, struct blkcg, css);
}

static int weight_show(struct seq_file *file, void *unused)
{
	struct blkcg *blkcg = blkcg_of(seq_css(file));
	struct wfq_blkcg *weights = wfq_blkcg_of(blkcg);
	struct wfq_disk_weight *entry;

	spin_lock_irq(&blkcg->lock);
	seq_printf(file, "default %u\n", weights->weight);
	list_for_each_entry(entry, &weights->disk_weights, link)
		seq_printf(file, "%u:%u %u\n", MAJOR(entry->dev),
			   MINOR(entry->dev), entry->weight);
	spin_unlock_irq(&blkcg->lock);
	return 0;
}

/* blkcg->lock keeps each group online, and so its disk alive. */
static void apply_weights(struct blkcg *blkcg)
{
	struct blkcg_gq *blkg;
	unsigned long flags;

	hlist_for_each_entry(blkg, &blkcg->blkg_list, blkcg_node) {
		struct wfq_blkg *group = wfq_online_group(blkg);

		if (!group)
			continue;
		wfq_lock(group->disk, &flags);
		wfq_tree_set_weight(&group->disk->sched.tree, &group->core.whole,
				    wfq_weight_on(blkcg, group->disk));
		wfq_unlock(group->disk, flags);
	}
}

static int parse_weight(const char *text, u32 *weight)
{
	int err = kstrtou32(text, 10, weight);

	if (!err && (*weight < WFQ_WEIGHT_MIN || *weight > WFQ_WEIGHT_MAX))
		return -ERANGE;
	return err;
}

static int set_default_weight(struct blkcg *blkcg, const char *text)
{
	u32 weight;
	int err = parse_weight(text, &weight);

	if (err)
		return err;
	spin_lock_irq(&blkcg->lock);
	wfq_blkcg_of(blkcg)->weight = weight;
	apply_weights(blkcg);
	spin_unlock_irq(&blkcg->lock);
	return 0;
}

/* Takes over @added, which is NULL to remove @dev's line. */
static int replace_disk_weight(struct blkcg *blkcg, dev_t dev,
			       struct wfq_disk_weight *added)
{
	struct list_head *list = &wfq_blkcg_of(blkcg)->disk_weights;
	struct wfq_disk_weight *entry, *dropped = NULL;
	int others = 0, err = 0;

	spin_lock_irq(&blkcg->lock);
	list_for_each_entry(entry, list, link) {
		if (entry->dev == dev)
			dropped = entry;
		else
			others++;
	}
	if (dropped)
		list_del(&dropped->link);
	if (added && others >= MAX_DISK_WEIGHTS) {
		dropped = added;
		err = -ENOSPC;
	} else if (added) {
		list_add_tail(&added->link, list);
	}
	apply_weights(blkcg);
	spin_unlock_irq(&blkcg->lock);
	kfree(dropped);
	return err;
}

/* Every disk that uses wfq has a group in the root cgroup. */
static bool uses_wfq(dev_t dev)
{
	struct blkcg *root = blkcg_of(blkcg_root_css);
	struct blkcg_gq *blkg;
	bool found = false;

	spin_lock_irq(&root->lock);
	hlist_for_each_entry(blkg, &root->blkg_list, blkcg_node) {
		struct wfq_blkg *group = wfq_online_group(blkg);

		if (group && disk_devt(group->disk->queue->disk) == dev)
			found = true;
	}
	spin_unlock_irq(&root->lock);
	return found;
}

static int set_disk_weight(struct blkcg *blkcg, char *name, const char *text)
{
	struct wfq_disk_weight *entry;
	const char *major_text = strsep(&name, ":");
	u32 major, minor, weight;
	int err;

	if (!name || kstrtou32(major_text, 10, &major) ||
	    kstrtou32(name, 10, &minor))
		return -EINVAL;
	if (major != MAJOR(MKDEV(major, 0)) || minor > MINORMASK)
		return -ERANGE;
	/* This works for a disk that has gone, too. */
	if (!strcmp(text, "default"))
		return replace_disk_weight(blkcg, MKDEV(major, minor), NULL);

	err = parse_weight(text, &weight);
	/* The kernel cannot look up the hidden paths of a multipath NVMe namespace. */
	if (!err && !uses_wfq(MKDEV(major, minor)))
		err = compat_check_disk(blkcg, MKDEV(major, minor));
	if (err)
		return err;
	entry = kmalloc(sizeof(*entry), GFP_KERNEL_ACCOUNT);
	if (!entry)
		return -ENOMEM;
	entry->dev = MKDEV(major, minor);
	entry->weight = weight;
	return replace_disk_weight(blkcg, entry->dev, entry);
}

static ssize_t weight_write(struct kernfs_open_file *file, char *text,
			    size_t size, loff_t offset)
{
	struct blkcg *blkcg = blkcg_of(of_css(file));
	char *rest = strim(text), *first = strsep(&rest, " \t");

	if (!rest)
		return set_default_weight(blkcg, first) ?: size;
	rest = skip_spaces(rest);
	if (!strcmp(first, "default"))
		return set_default_weight(blkcg, rest) ?: size;
	return set_disk_weight(blkcg, first, rest) ?: size;
}

static void print_percent(struct seq_file *file, const char *key, u64 fraction)
{
	u64 hundredths = DIV_ROUND_CLOSEST(fraction * 10000, WFQ_WHOLE);

	seq_printf(file, " %s=%llu.%02llu", key, hundredths / 100, hundredths % 100);
}

static void print_stats(struct seq_file *file, struct wfq_blkg *group)
{
	static const char *const reasons[WFQ_HOLDS] = {
		"share", "turn", "depth", "settle", "measure"
	};
	struct wfq_disk *disk = group->disk;
	dev_t dev = disk_devt(disk->queue->disk);
	struct wfq_stats stats;
	unsigned long flags;
	u64 held_us = 0;
	u32 share, got;
	int i;

	wfq_lock(disk, &flags);
	share = wfq_sched_report(&disk->sched, &group->core);
	stats = group->core.stats;
	got = share ? wfq_stats_got(&stats, disk->sched.now) : 0;
	wfq_unlock(disk, flags);

	for (i = 0; i < WFQ_HOLDS; i++)
		held_us += stats.held_ns[i] / NSEC_PER_USEC;
	seq_printf(file, "%u:%u rbytes=%llu wbytes=%llu dbytes=%llu", MAJOR(dev),
		   MINOR(dev), stats.bytes[WFQ_OP_READ],
		   stats.bytes[WFQ_OP_WRITE], stats.bytes[WFQ_OP_DISCARD]);
	seq_printf(file, " rios=%llu wios=%llu dios=%llu",
		   stats.requests[WFQ_OP_READ], stats.requests[WFQ_OP_WRITE],
		   stats.requests[WFQ_OP_DISCARD]);
	seq_printf(file, " price=%llu held_us=%llu", stats.price, held_us);
	print_percent(file, "share", share);
	for (i = 0; i < WFQ_HOLDS; i++)
		seq_printf(file, " held_%s_us=%llu", reasons[i], stats.held_ns[i] / NSEC_PER_USEC);
	seq_printf(file, " held_tags_us=%llu tag_waits=%llu", stats.tag_wait_ns / NSEC_PER_USEC,
		   stats.tag_waits);
	print_percent(file, "got", got);
	seq_putc(file, '\n');
}

static int stat_show(struct seq_file *file, void *unused)
{
	struct blkcg *blkcg = blkcg_of(seq_css(file));
	struct blkcg_gq *blkg;

	spin_lock_irq(&blkcg->lock);
	hlist_for_each_entry(blkg, &blkcg->blkg_list, blkcg_node) {
		struct wfq_blkg *group = wfq_online_group(blkg);

		if (group)
			print_stats(file, group);
	}
	spin_unlock_irq(&blkcg->lock);
	return 0;
}

struct cftype wfq_cgroup_files[] = {
	{
		.name		= "wfq.weight",
		.flags		= CFTYPE_NOT_ON_ROOT,
		.seq_show	= weight_show,
		.write		= weight_write,
	},
	{
		.name		= "wfq.stat",
		.seq_show	= stat_show,
	},
	{ }
};
