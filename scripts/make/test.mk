# SPDX-License-Identifier: MIT

KERNELS := 6.1 6.12

.PHONY: test lint kernels $(KERNELS:%=kernel-%)
# ONLY narrows it to the scenarios whose path has one of its words.
test: setup
	@$(MAKE) --no-print-directory all
	@$(MAKE) --no-print-directory -j $(JOBS) kernels
	@scripts/run-tests --jobs $(JOBS) $(ONLY)

kernels: $(KERNELS:%=kernel-%)
$(KERNELS:%=kernel-%): kernel-%:
	@folder=$$(scripts/fetch-kernel $*) && \
		$(MAKE) --no-print-directory guest-modules KERNEL="$$folder"

lint: setup
	@scripts/setup scripts/packages/lint/*.txt
	@$(MAKE) --no-print-directory all
	@JOBS=$(JOBS) scripts/lint $(ONLY)
