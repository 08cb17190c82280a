// SPDX-License-Identifier: GPL-2.0
/* The model as one line of key=value words, which reads back in. */
#include "wfq.h"

#define CLASS_NAME_SIZE	24

static void name_class(unsigned int index, char *name)
{
	static const char *const kinds[WFQ_KINDS] = {
		"read", "randread", "write", "randwrite", "discard"
	};
	unsigned int shift = wfq_class_size_shift(index);

	snprintf(name, CLASS_NAME_SIZE, "%s_%u%c_ns", kinds[index / WFQ_SIZES],
		 1U << shift % 10, "kmg"[shift / 10 - 1]);
}

ssize_t wfq_print_model(const struct wfq_figures *figures, char *page)
{
	char name[CLASS_NAME_SIZE];
	int at, i;

	at = sysfs_emit(page, "mode=%s read_mbps=%llu switch_ns=%llu flush_ns=%llu",
			figures->pinned ? "pinned" : "auto", figures->read_mbps,
			figures->switch_ns, figures->flush_ns);
	for (i = 0; i < WFQ_CLASSES; i++) {
		const struct wfq_class *c = &figures->classes[i];

		if (!c->known)
			continue;
		name_class(i, name);
		at += sysfs_emit_at(page, at, " %s=%llu/%llu", name, c->cost_ns,
				    c->latency_ns);
	}
	return at + sysfs_emit_at(page, at, "\n");
}

static int parse_figure(const char *text, u64 min, u64 max, u64 *figure)
{
	int err = text ? kstrtou64(text, 10, figure) : -EINVAL;

	return err ?: *figure < min || *figure > max ? -ERANGE : 0;
}

static int parse_class(struct wfq_class *c, char *text)
{
	const char *cost = strsep(&text, "/");

	c->known = true;
	return parse_figure(cost, WFQ_MIN_COST_NS, WFQ_MAX_COST_NS, &c->cost_ns) ?:
	       parse_figure(text, WFQ_MIN_COST_NS, WFQ_MAX_COST_NS,
			    &c->latency_ns);
}

static int parse_word(struct wfq_figures *figures, char *value)
{
	const char *key = strsep(&value, "=");
	char name[CLASS_NAME_SIZE];
	int i;

	if (!value)
		return -EINVAL;
	if (!strcmp(key, "mode"))
		return strcmp(value, "auto") && strcmp(value, "pinned") ?
			-EINVAL : 0;
	if (!strcmp(key, "read_mbps"))
		return parse_figure(value, 1, WFQ_MAX_READ_MBPS,
				    &figures->read_mbps);
	if (!strcmp(key, "switch_ns"))
		return parse_figure(value, 0, WFQ_MAX_SWITCH_NS,
				    &figures->switch_ns);
	if (!strcmp(key, "flush_ns"))
		return parse_figure(value, 0, WFQ_MAX_COST_NS, &figures->flush_ns);
	for (i = 0; i < WFQ_CLASSES; i++) {
		name_class(i, name);
		if (!strcmp(key, name) && wfq_class_is_used(i))
			return parse_class(&figures->classes[i], value);
	}
	return -EINVAL;
}

/* On an error, @figures is left half written. */
int wfq_parse_model(struct wfq_figures *figures, char *text)
{
	char *word;

	text = strim(text);
	if (!*text)
		return -EINVAL;
	if (!strcmp(text, "auto") || !strcmp(text, "mode=auto")) {
		wfq_figures_init(figures);
		return 0;
	}
	while ((word = strsep(&text, " \t\r\n"))) {
		int err = *word ? parse_word(figures, word) : 0;

		if (err)
			return err;
	}
	wfq_figures_pin(figures);
	return 0;
}
