// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps the counted clock from leaping while the guest waits for a host file.
 * QEMU skips an idle CPU to its next timer, however far off, so this keeps the
 * CPU from idling until the host has answered. A pause instruction takes QEMU
 * long and counts for one nanosecond, so the wait costs the guest little time.
 */
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/sched.h>
#include <linux/tracepoint.h>
#include <uapi/linux/sched/types.h>

/* A task that is killed while it waits leaves a request with no answer. */
#define MAX_PAUSES	(1 << 21)
#define PAUSES_A_TURN	16

static struct task_struct *waiter;
static atomic_t unanswered;

static void on_request(void *unused, void *client, s8 type, int tag)
{
	atomic_inc(&unanswered);
	wake_up_process(waiter);
}

static void on_answer(void *unused, void *client, s8 type, int tag, int err)
{
	atomic_dec_if_positive(&unanswered);
}

/* Under lazy preemption cond_resched() does nothing, and a woken task would wait for a tick. */
static void let_others_run(void)
{
#ifdef TIF_NEED_RESCHED_LAZY
	if (test_thread_flag(TIF_NEED_RESCHED_LAZY))
		schedule();
#endif
	cond_resched();
}

static void pause_until_answered(void)
{
	int pauses;

	for (pauses = 0; pauses < MAX_PAUSES; pauses++) {
		cpu_relax();
		if (pauses % PAUSES_A_TURN)
			continue;
		if (!atomic_read(&unanswered))
			return;
		let_others_run();
	}
	atomic_set(&unanswered, 0);
}

static int wait_for_host(void *unused)
{
	for (;;) {
		pause_until_answered();
		set_current_state(TASK_INTERRUPTIBLE);
		if (!atomic_read(&unanswered))
			schedule();
		__set_current_state(TASK_RUNNING);
	}
	return 0;
}

static int probes;

/* 9p is a module, and only this notifier finds a module's tracepoints. */
static int attach(struct notifier_block *block, unsigned long state, void *data)
{
	struct module *module = ((struct tp_module *)data)->mod;
	unsigned int i;

	for (i = 0; state == MODULE_STATE_COMING && i < module->num_tracepoints; i++) {
		struct tracepoint *point = tracepoint_ptr_deref(&module->tracepoints_ptrs[i]);

		if (!strcmp(point->name, "9p_client_req"))
			probes += !tracepoint_probe_register(point, on_request, NULL);
		else if (!strcmp(point->name, "9p_client_res"))
			probes += !tracepoint_probe_register(point, on_answer, NULL);
	}
	return NOTIFY_OK;
}

/* It stays until the guest ends, so it has no exit. */
static int __init steady_clock_init(void)
{
	struct notifier_block block = { .notifier_call = attach };
	struct sched_attr when_idle = { .sched_policy = SCHED_IDLE };

	waiter = kthread_run(wait_for_host, NULL, "steady_clock");
	if (IS_ERR(waiter))
		return PTR_ERR(waiter);
	WARN_ON(sched_setattr_nocheck(waiter, &when_idle));
	register_tracepoint_module_notifier(&block);
	unregister_tracepoint_module_notifier(&block);
	WARN(probes != 2, "steady_clock: 9p's tracepoints are missing");
	return 0;
}
module_init(steady_clock_init);
MODULE_DESCRIPTION("Keeps a QEMU guest's counted clock from leaping");
MODULE_LICENSE("GPL");
