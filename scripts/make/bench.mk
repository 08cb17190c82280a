# SPDX-License-Identifier: MIT
# Benchmarks on the model disks. Each profile has a guest of its own, so -j runs several at once.
# Documentation/benchmarking.md describes the variables.

BENCH_PROFILES ?= $(bench_all_profiles)
BENCH_REPETITIONS ?= 3
BENCH_FLAGS ?=
# Left empty, each of these is what suits the profile.
BENCH_POLICIES ?=
BENCH_WORKLOADS ?=
BENCH_DURATION ?=
# 1 goes on with a run that was interrupted.
BENCH_RESUME ?=

PROGRAMS_PROFILES ?= flash ncq bucket
PROGRAMS_FILESYSTEMS ?= ext4 xfs
PROGRAMS ?=

bench_all_profiles := ssd flash ncq ncq-cache bucket card dies hdd nvme volume collapsing instant

# Each profile has these, unless it says otherwise below.
bench_place = files
# Large enough that a sequential reader does not wrap around within a cell.
bench_file_mib = 1800
bench_experiments = matrix,mixes
bench_policies = none,mq-deadline,bfq,wfq
bench_workloads =
bench_warmup = 0.5s
bench_duration = 3s
bench_more =

bench-on-ssd: bench_experiments = matrix,mixes,shares
# Empty means every rival.
bench-on-ssd: bench_policies =
# A disk that seeks needs long turns, and so a longer window.
bench-on-hdd bench-on-ncq bench-on-ncq-cache: bench_warmup = 1.5s
bench-on-hdd bench-on-ncq bench-on-ncq-cache: bench_duration = 10s
# A group's share of a card is two large writes a second.
bench-on-card: bench_duration = 10s
# A seek takes longer the further it goes, so each job must range over much of the disk.
bench-on-ncq bench-on-ncq-cache: bench_file_mib = 16384
# Without writers it is ssd. Writes collapse inside the window, and then take 26 ms each.
bench-on-collapsing: bench_workloads = sequential-writers,mixed-writers,sporadic
bench-on-collapsing: bench_duration = 4s
bench-on-collapsing: bench_file_mib = 2200
bench-on-instant: bench_place = device
bench-on-instant: bench_experiments = cpu
bench-on-instant: bench_policies = none,mq-deadline,kyber,bfq,io.cost,wfq
bench-on-instant: bench_warmup = 0.05s
# Each of 256 groups needs a dozen leases before its share means much.
bench-on-instant: bench_duration = 1s
# The elevator that does nothing shows what any elevator must cost.
bench-on-instant: bench_more = --elevators floor
bench-on-instant: bench-floor

# $(call bench_option,NAME,VALUE) is nothing if there is no value.
bench_option = $(if $(2),--$(1) $(2))
bench_common = --repetitions $(BENCH_REPETITIONS) --warmup $(bench_warmup) \
	--duration $(or $(BENCH_DURATION),$(bench_duration)) $(if $(BENCH_RESUME),,--replace)
bench_guest := scripts/guest --timeout 86400

bench_guests := $(addprefix bench-on-,$(bench_all_profiles))
programs_on_ext4 := $(PROGRAMS_PROFILES:%=programs-on-ext4-%)
programs_on_xfs := $(PROGRAMS_PROFILES:%=programs-on-xfs-%)
.PHONY: demo bench bench-programs bench-tools bench-floor bench-postgresql bench-page test-report-page \
	$(bench_guests) demo-on-ssd demo-on-flash $(programs_on_ext4) $(programs_on_xfs)

bench-tools: setup
	@$(MAKE) --no-print-directory all TARGET=wfq-bench
	@$(MAKE) --no-print-directory guest-modules KERNEL="$$(scripts/fetch-kernel 6.12)"
	@scripts/bench/stub-fio-libraries build/bench/fio-stubs

bench-floor: bench-tools
	@kernel=$$(scripts/fetch-kernel 6.12) && release=$$(cat "$$kernel/release") && \
		scripts/run-kbuild tests/floor "$$kernel/headers" "build/floor/$$release" \
		"WFQ_BUILD=$(CURDIR)/build/kmod/$$release"

# A small reader beside sequential readers on one disk, and beside writers on the other.
demo-on-ssd: bench_workloads = random/sequential-readers
demo-on-flash: bench_workloads = random/sequential-writers
demo-on-ssd demo-on-flash: demo-on-%: bench-tools
	@echo "Booting a guest with the model disk '$*'; this machine's kernel and disks are not touched."
	@$(bench_guest) --out build/demo/$* scripts/bench/on-model-disk.sh $* files $(bench_file_mib) \
		--workloads $(bench_workloads) --policies none,io.max,bfq,wfq --quick \
		--label $* --output /run/out/results.json --replace $(BENCH_FLAGS)

## demo: compare wfq with its rivals on two modelled SSDs, and write a report
demo: demo-on-ssd demo-on-flash
	@build/bin/wfq-bench report $(^:demo-on-%=build/demo/%/results.json) -o build/demo/report.html
	@echo
	@build/bin/wfq-bench report $(^:demo-on-%=build/demo/%/results.json)
	@echo
	@echo "The report, with charts: $(CURDIR)/build/demo/report.html"

$(bench_guests): bench-on-%: bench-tools
	$(bench_guest) --out build/bench/$* scripts/bench/on-model-disk.sh $* $(bench_place) \
		$(bench_file_mib) --experiments $(bench_experiments) $(bench_common) \
		$(call bench_option,policies,$(or $(BENCH_POLICIES),$(bench_policies))) \
		$(call bench_option,workloads,$(or $(BENCH_WORKLOADS),$(bench_workloads))) \
		--label $* --output /run/out/results.json $(bench_more) $(BENCH_FLAGS)
	cp build/bench/$*/results.json build/bench/$*.json

## bench: fio's workloads and the CPU cost on every model disk; takes hours
bench: $(addprefix bench-on-,$(BENCH_PROFILES))
	@$(MAKE) --no-print-directory bench-page

bench-postgresql: bench-tools
	@scripts/setup bench-programs
	@folder=$$(scripts/bench/fetch-postgresql) && ln -sfn "$$folder" build/bench/postgresql

# $(call run_programs,FILESYSTEM), for the profile $*.
define run_programs
$(bench_guest) --out build/bench/programs-$*-$(1) scripts/bench/on-model-disk.sh $* $(1) 256 \
	--experiments programs $(call bench_option,programs,$(PROGRAMS)) $(bench_common) \
	$(call bench_option,policies,$(BENCH_POLICIES)) \
	--label '$* with $(1)' --output /run/out/results.json $(BENCH_FLAGS)
cp build/bench/programs-$*-$(1)/results.json build/bench/programs-$*-$(1).json
endef

$(programs_on_ext4) $(programs_on_xfs): bench_warmup = 1s
$(programs_on_ext4) $(programs_on_xfs): bench_duration = 5s
$(programs_on_ext4): programs-on-ext4-%: bench-postgresql
	$(call run_programs,ext4)
$(programs_on_xfs): programs-on-xfs-%: bench-postgresql
	$(call run_programs,xfs)

## bench-programs: PostgreSQL, SQLite and others beside chores, on ext4 and XFS; takes hours
bench-programs: $(foreach filesystem,$(PROGRAMS_FILESYSTEMS),$(programs_on_$(filesystem)))
	@$(MAKE) --no-print-directory bench-page

# From the latest results of each profile, however long ago it ran.
## bench-page: write the results page from the latest benchmarks
bench-page:
	@scripts/setup bench
	scripts/bench/write-page $(wildcard $(bench_all_profiles:%=build/bench/%.json)) \
		$(sort $(wildcard build/bench/programs-*.json))

## test-report-page: open the HTML report in a browser
test-report-page: setup
	@scripts/setup test-report-page
	@$(MAKE) --no-print-directory all TARGET="wfqctl wfq-bench"
	tests/browser/report-page.sh
