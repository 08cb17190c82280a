# SPDX-License-Identifier: MIT

KDIR ?= /lib/modules/$(shell uname -r)/build

.PHONY: kmod guest-modules
kmod:
	@scripts/build-kmod "$(KDIR)" "$(VMLINUX)"

# KERNEL is a folder from scripts/fetch-kernel.
guest-modules:
	@scripts/build-kmod $(KERNEL)/headers $(KERNEL)/vmlinux KCFLAGS=-Werror
	@scripts/run-kbuild tests/model-disk $(KERNEL)/headers \
		build/model-disk/$(file <$(KERNEL)/release)

.PHONY: bench-scaling
bench-scaling: setup
	scripts/guest tests/long/elevator/scaling.sh
