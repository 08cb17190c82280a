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

# The parts of bench-elevator. `make elevator-PART` runs one, and keeps its log for the page.
ELEVATOR_PARTS = explore beside-writeback light-group inversion restart stacks queues scaling lock

elevator_logs = build/elevator-logs
# $(call elevator_run,COMMAND) logs the command first, for the page to quote.
elevator_run = mkdir -p $(elevator_logs) && bash -o pipefail -c \
	'{ echo $(1) && $(1); } | tee $(elevator_logs)/$(@:elevator-%=%).log'

.PHONY: bench-elevator results-elevator bench-scaling
## bench-scaling: shares on four hardware queues, and requests a second on one CPU and on two
bench-scaling:
	$(MAKE) -j1 elevator-queues elevator-scaling

## bench-elevator: explore, the harm scenarios, stacks, scaling and the lock; needs an idle host
bench-elevator:
	status=0; $(MAKE) -k -j1 $(ELEVATOR_PARTS:%=elevator-%) || status=$$?; \
		$(MAKE) results-elevator && exit $$status

## results-elevator: write Documentation/results/elevator.md from the logs of bench-elevator
results-elevator:
	scripts/write-log-page elevator $(ELEVATOR_PARTS:%=$(elevator_logs)/%.log) >build/elevator-page.md
	mv build/elevator-page.md Documentation/results/elevator.md

elevator-explore: setup
	@$(MAKE) --no-print-directory all TARGET=explore
	$(call elevator_run,build/bin/explore --seed $(shell date +%s) --worst 0)

elevator-beside-writeback elevator-light-group elevator-inversion elevator-restart: setup
	$(call elevator_run,scripts/guest tests/guest/harm/$(@:elevator-%=%).sh)

elevator-stacks: build/unpacked/mdadm build/unpacked/btrfs-progs
elevator-stacks elevator-queues elevator-scaling: setup
	@scripts/setup bench-elevator
	$(call elevator_run,scripts/guest tests/long/elevator/$(@:elevator-%=%).sh)

elevator-lock: build/build.ninja
	@scripts/setup bench-libwfq
	cmake build >/dev/null
	cmake --build build -j $(JOBS) --target core_benchmark
	$(call elevator_run,build/bin/core_benchmark --benchmark_min_time=2)
