/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The few kernel fields that the probes read. libbpf finds their offsets in
 * the running kernel by name, so the build needs no kernel's BTF or headers.
 */
#ifndef WFQ_EBPF_KERNEL_TYPES_H
#define WFQ_EBPF_KERNEL_TYPES_H

#include <linux/types.h>

#define RELOCATED __attribute__((preserve_access_index))

struct kernfs_node { __u64 id; } RELOCATED;
struct cgroup { struct kernfs_node *kn; } RELOCATED;
struct cgroup_subsys_state { struct cgroup *cgroup; } RELOCATED;
struct blkcg { struct cgroup_subsys_state css; } RELOCATED;
struct blkcg_gq { struct blkcg *blkcg; } RELOCATED;
struct bio_issue { __u64 value; } RELOCATED;
struct block_device;

struct bio {
	struct blkcg_gq *bi_blkg;
	struct bio_issue bi_issue;	/* gone from Linux 6.18 */
} RELOCATED;

struct gendisk { int major, first_minor; } RELOCATED;
struct request_queue { struct gendisk *disk; } RELOCATED;

struct request {
	struct request_queue *q;
	struct bio *bio;
	struct block_device *part;
	__u64 start_time_ns;
	unsigned int cmd_flags;
	unsigned int __data_len;
} RELOCATED;

/* The values are relocated too. */
enum req_op { REQ_OP_DISCARD, REQ_OP_DRV_IN };
enum req_flag_bits { __REQ_SYNC };

/* The operation is the low byte of cmd_flags, and is odd for writes. */
#define OPERATION_MASK 0xff
#define ROOT_CGROUP_ID 1
/* bi_issue keeps this much of the time at which the bio was submitted. */
#define SUBMISSION_TIME_MASK ((1ULL << 51) - 1)

#endif
