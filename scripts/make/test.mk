# SPDX-License-Identifier: MIT

KERNELS := 6.1 6.12 7

.PHONY: test lint kernels $(KERNELS:%=kernel-%)
# ONLY narrows it to the scenarios whose path has one of its words.
## test: unit tests and guest scenarios; ONLY=word narrows it
test: setup
	@$(MAKE) --no-print-directory all
	@$(MAKE) --no-print-directory -j $(JOBS) kernels
	@scripts/run-tests --jobs $(JOBS) $(ONLY)

kernels: $(KERNELS:%=kernel-%)
# Status 69 is an unreachable mirror, which run-tests reports for each scenario that it stops.
$(KERNELS:%=kernel-%): kernel-%:
	@folder=$$(scripts/fetch-kernel $*) || exit $$(($$? != 69)); \
		$(MAKE) --no-print-directory guest-modules KERNEL="$$folder"

## lint: the linters and type checkers; ONLY=shellcheck narrows it
lint: setup
	@scripts/setup lint
	@$(MAKE) --no-print-directory all
	@JOBS=$(JOBS) scripts/lint $(ONLY)

.PHONY: explore
## explore: the core on 1,000 random simulated cases; EXPLORE="--replay SEED" shows one
explore: setup
	@$(MAKE) --no-print-directory all TARGET=explore
	build/bin/explore $(EXPLORE)

.PHONY: test-sanitize
# The unit tests under AddressSanitizer and UBSan, and ten seconds of each fuzzer.
## test-sanitize: the unit tests under sanitizers, and the fuzzers
test-sanitize: setup
	@scripts/setup test-sanitize
	cmake -S . -B build/sanitize -G Ninja -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ \
		-DWFQ_SANITIZE=address,undefined,fuzzer-no-link
	cmake --build build/sanitize -j $(JOBS)
	ctest --test-dir build/sanitize -j $(JOBS) --output-on-failure

STRESS_SERIES ?= 6.12
STRESS_MINUTES ?= 60
SEED ?= 1

.PHONY: stress
# ONLY names scenarios of tests/long/stress/; the minutes of churn come after them.
## stress: the stress scenarios on a kernel with its checkers on; takes hours
stress: setup
	@scripts/setup stress
	@kernel=$$(JOBS=$(JOBS) scripts/build-debug-kernel $(STRESS_SERIES)) && \
		tests/long/stress/run "$$kernel" $(STRESS_MINUTES) $(SEED) $(ONLY)
