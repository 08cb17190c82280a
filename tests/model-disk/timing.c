// SPDX-License-Identifier: GPL-2.0
/* When a request completes, and the figures that decide it. */
#include "model.h"

/* A pause in writing this long restores the burst. */
#define BURST_RECOVERY_NS	(500 * NSEC_PER_MSEC)

static bool continues_stream(struct model_disk *md, struct request *rq)
{
	u32 last = clamp_t(u32, md->figures.streams, 1, MODEL_MAX_STREAMS) - 1;
	sector_t *ends = md->stream_ends;
	bool found;
	u32 i = 0;

	while (i < last && ends[i] != blk_rq_pos(rq))
		i++;
	found = ends[i] == blk_rq_pos(rq);
	memmove(ends + 1, ends, i * sizeof(*ends));
	ends[0] = blk_rq_pos(rq) + blk_rq_sectors(rq);
	return found;
}

static u32 write_rate(struct model_disk *md, struct request *rq, u64 now)
{
	const struct model_figures *f = &md->figures;

	if (now - md->last_write_ns > BURST_RECOVERY_NS)
		md->burst_bytes = 0;
	md->last_write_ns = now;
	md->burst_bytes += blk_rq_bytes(rq);
	if (f->burst_mb && md->burst_bytes > f->burst_mb * 1000000ULL)
		return f->collapsed_mbps;
	return f->write_mbps;
}

static u64 transfer_ns(struct request *rq, u32 mbps)
{
	return div_u64(blk_rq_bytes(rq) * 1000ULL, mbps ?: 1);
}

static u64 *earliest_channel(struct model_disk *md)
{
	u32 i = clamp_t(u32, md->figures.channels, 1, MODEL_MAX_CHANNELS);
	u64 *earliest = md->free_at_ns;

	while (--i)
		if (md->free_at_ns[i] < *earliest)
			earliest = &md->free_at_ns[i];
	return earliest;
}

u64 model_completion_time(struct model_disk *md, struct request *rq)
{
	const struct model_figures *f = &md->figures;
	u64 now = ktime_get_ns(), stage_ns, done, *channel;
	u32 latency_us = f->other_us, iops = READ_ONCE(f->iops);
	bool read = req_op(rq) == REQ_OP_READ;
	unsigned long flags;

	spin_lock_irqsave(&md->lock, flags);
	if (req_op(rq) == REQ_OP_FLUSH) {
		stage_ns = f->flush_us * NSEC_PER_USEC;
	} else if (req_op(rq) == REQ_OP_DISCARD) {
		stage_ns = transfer_ns(rq, f->discard_mbps);
	} else {
		stage_ns = transfer_ns(rq, read ? f->read_mbps :
						  write_rate(md, rq, now));
		if (!continues_stream(md, rq)) {
			stage_ns += f->seek_us * NSEC_PER_USEC;
			if (read)
				latency_us = f->random_read_us;
		}
	}
	if (iops)
		stage_ns = max_t(u64, stage_ns, NSEC_PER_SEC / iops);
	channel = earliest_channel(md);
	*channel = max(*channel, now) + stage_ns;
	done = *channel + latency_us * NSEC_PER_USEC;
	spin_unlock_irqrestore(&md->lock, flags);
	return done;
}

static u32 *figure(struct device *dev, struct device_attribute *attr)
{
	struct model_disk *md = dev_to_disk(dev)->private_data;
	void *offset = container_of(attr, struct dev_ext_attribute, attr)->var;

	return (void *)&md->figures + (size_t)offset;
}

static ssize_t figure_show(struct device *dev, struct device_attribute *attr,
			   char *page)
{
	return sysfs_emit(page, "%u\n", *figure(dev, attr));
}

static ssize_t figure_store(struct device *dev, struct device_attribute *attr,
			    const char *page, size_t count)
{
	return kstrtou32(page, 10, figure(dev, attr)) ?: count;
}

#define FIGURE(name) (&((struct dev_ext_attribute){			\
	__ATTR(name, 0644, figure_show, figure_store),			\
	(void *)offsetof(struct model_figures, name) }).attr.attr)

static struct attribute *figure_attributes[] = {
	FIGURE(read_mbps), FIGURE(write_mbps), FIGURE(discard_mbps),
	FIGURE(seek_us), FIGURE(random_read_us), FIGURE(other_us),
	FIGURE(streams), FIGURE(channels), FIGURE(iops), FIGURE(flush_us),
	FIGURE(burst_mb), FIGURE(collapsed_mbps), FIGURE(requeue_every),
	FIGURE(fail_every), FIGURE(lose_every), FIGURE(volatile_cache),
	FIGURE(power_off), NULL
};

static const struct attribute_group figure_group = {
	.name = "model",
	.attrs = figure_attributes,
};

const struct attribute_group *model_attribute_groups[] = {
	&figure_group, NULL
};
