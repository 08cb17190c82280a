# SPDX-License-Identifier: MIT
# Benchmarks on the model disks. Each profile has a guest of its own, so -j runs several at once.

BENCH_PROFILES ?= $(bench_all_profiles)
BENCH_REPETITIONS ?= 1
BENCH_DURATION ?= 3s
# A disk that seeks needs long turns, and so a longer window.
BENCH_HDD_DURATION ?= 10s
BENCH_CPU_DURATION ?= 0.3s
# Besides ssd, which meets every rival, and hdd, which meets bfq too.
BENCH_POLICIES ?= none,wfq
BENCH_FLAGS ?=

bench_all_profiles := ssd hdd nvme volume collapsing instant
bench_window := --warmup 0.5s --duration $(BENCH_DURATION)
bench_matrix := --experiments matrix --policies $(BENCH_POLICIES)
bench_ssd := --experiments matrix,shares $(bench_window) --file-size 1800MiB
bench_hdd := --experiments matrix --policies $(BENCH_POLICIES),bfq --warmup 1.5s \
	--duration $(BENCH_HDD_DURATION)
bench_nvme := $(bench_matrix) $(bench_window)
bench_volume := $(bench_matrix) $(bench_window) --file-size 1GiB
# Without writers it is ssd. Writes collapse inside the window, and then take 26 ms each.
bench_collapsing := $(bench_matrix) --warmup 0.5s --duration 4s --file-size 2200MiB \
	--workloads sequential-writers,mixed-writers,sporadic
bench_instant := --experiments cpu --warmup 0.1s --settle 0.5s --duration $(BENCH_CPU_DURATION) \
	--policies none,mq-deadline,kyber,bfq,io.cost,wfq

bench_guests := $(addprefix bench-on-,$(bench_all_profiles))
.PHONY: demo bench bench-tools bench-page test-report-page $(bench_guests)

bench-tools: setup
	@$(MAKE) --no-print-directory all TARGET="wfqctl wfq-bench"
	@$(MAKE) --no-print-directory guest-modules KERNEL="$$(scripts/fetch-kernel 6.12)"

## demo: compare wfq with its rivals on a modelled SSD, and write a report
demo: bench-tools
	@echo "Booting a guest with a modelled SSD; this machine's kernel and disks are not touched."
	@scripts/guest --timeout 3600 --out build/demo scripts/bench/on-model-disk.sh ssd \
		--workloads random/sequential-readers --policies none,io.max,bfq,wfq \
		--quick --repetitions 2
	@build/bin/wfqctl report build/demo/ssd.json -o build/demo/report.html
	@echo
	@build/bin/wfqctl report build/demo/ssd.json
	@echo
	@echo "The report, with charts: $(CURDIR)/build/demo/report.html"

# Beside buffered writers, one run on these disks can be 0.1 off.
bench-on-hdd bench-on-nvme bench-on-collapsing: BENCH_REPETITIONS = 5

$(bench_guests): bench-on-%: bench-tools
	scripts/guest --timeout 86400 --out build/bench/$* scripts/bench/on-model-disk.sh $* \
		--repetitions $(BENCH_REPETITIONS) $(bench_$*) $(BENCH_FLAGS)
	cp build/bench/$*/$*.json build/bench/

## bench: the whole benchmark on every model disk; takes hours
bench: $(addprefix bench-on-,$(BENCH_PROFILES))
	@$(MAKE) --no-print-directory bench-page

# From the latest results of each profile, however long ago it ran.
## bench-page: write the results page from the latest benchmark
bench-page:
	@scripts/setup bench
	scripts/bench/write-page $(wildcard $(bench_all_profiles:%=build/bench/%.json))

## test-report-page: open the HTML report in a browser
test-report-page: setup
	@scripts/setup test-report-page
	@$(MAKE) --no-print-directory all TARGET="wfqctl wfq-bench"
	tests/browser/report-page.sh
