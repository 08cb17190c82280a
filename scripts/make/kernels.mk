# SPDX-License-Identifier: MIT
# Other kernels, another architecture and another host than those of `make test`.

MATRIX ?= 6.1 6.12 7 6.12-rt 6.12-arm64
GOALS ?= demo test deb

.PHONY: test-kernels kernels-page wfqctl-arm64 test-debian-13
## test-kernels: boot each kernel of MATRIX, and write Documentation/kernels.md; ONLY narrows it
test-kernels: setup $(if $(filter %-arm64,$(MATRIX)),wfqctl-arm64)
	@$(if $(filter-out %-arm64,$(MATRIX)),$(MAKE) --no-print-directory all TARGET=wfqctl)
	@status=0; for kernel in $(MATRIX); do \
		scripts/run-tests --jobs $(JOBS) --kernel $$kernel \
			$(or $(ONLY),$$(scripts/write-kernels-page --scenarios)) || status=1; \
	done; scripts/write-kernels-page && exit $$status

## kernels-page: put the latest results of test and test-kernels into Documentation/kernels.md
kernels-page:
	@scripts/write-kernels-page

wfqctl-arm64:
	@scripts/setup test-kernels
	toolchain=$$(scripts/fetch-arm64 toolchain) && \
		cmake -S . -B build/arm64 -G Ninja --toolchain "$$toolchain" \
		-DWFQ_BENCH=OFF -DWFQ_COORD=OFF -DWFQ_SPREAD=OFF -DWFQ_LIBRARIES=OFF
	cmake --build build/arm64 -j $(JOBS) --target wfqctl

## test-debian-13: make demo, test and deb in a fresh Debian 13 folder; GOALS replaces those
test-debian-13:
	@scripts/setup test-debian-13
	@tests/long/debian-13/run JOBS=$(JOBS) $(GOALS)
