# SPDX-License-Identifier: MIT

.PHONY: guest-modules
# KERNEL is a folder from scripts/fetch-kernel.
guest-modules:
	@scripts/run-kbuild tests/model-disk $(KERNEL)/headers \
		build/model-disk/$(file <$(KERNEL)/release)
