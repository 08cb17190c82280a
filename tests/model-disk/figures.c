// SPDX-License-Identifier: GPL-2.0
/* The files in /sys/block/modelX/model/, writable while the disk runs. */
#include "model.h"

static u32 *figure(struct device *dev, struct device_attribute *attr)
{
	struct model_disk *md = dev_to_disk(dev)->private_data;
	void *offset = container_of(attr, struct dev_ext_attribute, attr)->var;

	return (void *)md + (size_t)offset;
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

#define FILE_OF(name, member) (&((struct dev_ext_attribute){		\
	__ATTR(name, 0644, figure_show, figure_store),			\
	(void *)offsetof(struct model_disk, member) }).attr.attr)
#define FAULT(name)	FILE_OF(name, faults.name)
#define FIGURE(name)	FILE_OF(name, timing.figures.name),

static struct attribute *figure_attributes[] = {
#include "timing/figures.h"
	FAULT(requeue_every), FAULT(fail_every), FAULT(lose_every),
	FAULT(volatile_cache), FAULT(power_off), NULL
};

static const struct attribute_group figure_group = {
	.name = "model",
	.attrs = figure_attributes,
};

const struct attribute_group *model_attribute_groups[] = {
	&figure_group, NULL
};
