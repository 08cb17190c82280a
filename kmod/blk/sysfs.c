// SPDX-License-Identifier: GPL-2.0
/* The files in queue/iosched/. The elevator's sysfs_lock serialises them. */
#include "wfq.h"

#define MAX_QUANTUM	SZ_256M
#define MAX_IDLE_US	(WFQ_LINGER_NS / NSEC_PER_USEC)

static struct wfq_settings *settings_of(struct elevator_queue *eq)
{
	return &((struct wfq_disk *)eq->elevator_data)->sched.settings;
}

static void apply(struct elevator_queue *eq, const struct wfq_settings *settings)
{
	struct wfq_disk *disk = eq->elevator_data;
	unsigned long flags;

	wfq_lock(disk, &flags);
	disk->sched.settings = *settings;
	wfq_unlock(disk, flags);
}

static int parse(const char *page, u32 max, u32 *value)
{
	return kstrtou32(page, 10, value) ?: *value > max ? -ERANGE : 0;
}

/* A number from 0 to @max in the file, which is @unit times that in @field. */
#define NUMBER_FILE(name, field, unit, max)				\
static ssize_t name##_show(struct elevator_queue *eq, char *page)	\
{									\
	return sysfs_emit(page, "%llu\n",				\
			  DIV_ROUND_UP((u64)settings_of(eq)->field, unit)); \
}									\
									\
static ssize_t name##_store(struct elevator_queue *eq, const char *page, \
			    size_t size)				\
{									\
	struct wfq_settings settings = *settings_of(eq);		\
	u32 value = 0;							\
	int err = parse(page, max, &value);				\
									\
	settings.field = (u64)value * (unit);				\
	if (!err)							\
		apply(eq, &settings);					\
	return err ?: size;						\
}

NUMBER_FILE(quantum, quantum, 1, MAX_QUANTUM)
NUMBER_FILE(slice_idle, slice_idle_ns, NSEC_PER_MSEC, MAX_IDLE_US / 1000)
NUMBER_FILE(slice_idle_us, slice_idle_ns, NSEC_PER_USEC, MAX_IDLE_US)
NUMBER_FILE(strict_guarantees, strict, 1, 1)

static const char *const cost_names[] = { "time", "bytes" };

static ssize_t cost_show(struct elevator_queue *eq, char *page)
{
	return sysfs_emit(page, "%s\n", cost_names[settings_of(eq)->cost_bytes]);
}

static ssize_t cost_store(struct elevator_queue *eq, const char *page,
			  size_t size)
{
	struct wfq_settings settings = *settings_of(eq);
	int mode = sysfs_match_string(cost_names, page);

	if (mode < 0)
		return mode;
	settings.cost_bytes = mode;
	apply(eq, &settings);
	return size;
}

/* A copy, so that nothing is printed or parsed with interrupts off. */
static struct wfq_figures *copy_model(struct wfq_disk *disk)
{
	struct wfq_figures *model = kmalloc(sizeof(*model), GFP_NOIO);

	if (model) {
		spin_lock_irq(&disk->lock);
		*model = disk->sched.model.figures;
		spin_unlock_irq(&disk->lock);
	}
	return model;
}

static ssize_t model_show(struct elevator_queue *eq, char *page)
{
	struct wfq_figures *model = copy_model(eq->elevator_data);
	ssize_t size = model ? wfq_print_model(model, page) : -ENOMEM;

	kfree(model);
	return size;
}

static ssize_t model_store(struct elevator_queue *eq, const char *page,
			   size_t size)
{
	struct wfq_disk *disk = eq->elevator_data;
	struct wfq_figures *model = copy_model(disk);
	char *text = kstrndup(page, size, GFP_NOIO);
	int err = model && text ? wfq_parse_model(model, text) : -ENOMEM;
	unsigned long flags;

	if (!err) {
		wfq_lock(disk, &flags);
		wfq_sched_set_figures(&disk->sched, model);
		wfq_unlock(disk, flags);
	}
	kfree(text);
	kfree(model);
	return err ?: size;
}

struct elv_fs_entry wfq_attributes[] = {
	__ATTR_RW(quantum),
	__ATTR_RW(cost),
	__ATTR_RW(slice_idle),
	__ATTR_RW(slice_idle_us),
	__ATTR_RW(strict_guarantees),
	__ATTR_RW(model),
	__ATTR_NULL
};
