# SPDX-License-Identifier: MIT

KDIR ?= /lib/modules/$(shell uname -r)/build
kbuild_werror = $(if $(filter 1,$(WERROR)),KCFLAGS=-Werror)

.PHONY: kmod guest-modules
## kmod: the module for the running kernel, or for KDIR=<headers> [VMLINUX=<image>]
kmod:
	@scripts/build-kmod "$(KDIR)" "$(VMLINUX)" $(kbuild_werror)

# KERNEL is a folder from scripts/fetch-kernel.
guest-modules: build/bin/unreaped-reads
	@scripts/build-kmod $(KERNEL)/headers $(KERNEL)/vmlinux $(kbuild_werror)
	@scripts/run-kbuild tests/model-disk $(KERNEL)/headers \
		build/model-disk/$(file <$(KERNEL)/release) $(kbuild_werror)

# Several guests may be starting at once.
build/bin/unreaped-reads: tests/guest/elevator/unreaped_reads.c
	@mkdir -p $(@D) && $(CC) -O2 -Wall -Wextra -o $@.$$$$ $< && mv $@.$$$$ $@

.PHONY: bench-scaling bench-lock
## bench-lock: the core on real threads, and the rate at which its lock would saturate
bench-lock: build/build.ninja
	@scripts/setup bench-libwfq
	cmake build >/dev/null
	cmake --build build -j $(JOBS) --target core_benchmark
	build/bin/core_benchmark --benchmark_min_time=2

## bench-scaling: shares on four hardware queues, and requests a second on one CPU and on two
bench-scaling: setup
	scripts/guest tests/long/elevator/queues.sh
	scripts/guest tests/long/elevator/scaling.sh

.PHONY: test-stacks
## test-stacks: weights through RAID, dm-thin, a loop device, btrfs and overlayfs
test-stacks: setup build/unpacked/mdadm build/unpacked/btrfs-progs
	@scripts/setup test-stacks
	scripts/guest tests/long/elevator/stacks.sh
