# SPDX-License-Identifier: MIT

SPREAD_OUT := build/spread
SPREAD_KILLS ?= 200

.PHONY: test-spread
## test-spread: spread's speed, kills and two NFS nodes; writes Documentation/results/spread.md
test-spread: setup
	@scripts/setup test-spread
	$(MAKE) TARGET=wfq-spread
	$(MAKE) kernel-6.12
	rm -rf $(SPREAD_OUT)
	mkdir -p $(SPREAD_OUT) Documentation/results
	echo "$$(nproc) CPUs, $$(findmnt -no FSTYPE -T build)$$(grep -qw hypervisor /proc/cpuinfo && \
		echo , virtual)" >$(SPREAD_OUT)/machine
	PATH="$(CURDIR)/build/bin:$$PATH" tests/long/spread/small-files.sh $(CURDIR)/build \
		>$(SPREAD_OUT)/small-files.jsonl
	build/bin/wfq-spread simulate >$(SPREAD_OUT)/simulation.txt
	build/bin/wfq-spread simulate --logs 200 --runs 10 >$(SPREAD_OUT)/simulation-apart.txt
	scripts/guest --out $(SPREAD_OUT) tests/guest/spread/speed.sh 1024 'mlml trh nltr'
	scripts/guest --timeout 1800 tests/guest/spread/kills.sh $(SPREAD_KILLS) >$(SPREAD_OUT)/kills.log
	scripts/guest tests/long/spread/nodes.sh >$(SPREAD_OUT)/nodes.log
	tests/long/spread/write-page $(SPREAD_OUT) >$(SPREAD_OUT)/page.md
	mv $(SPREAD_OUT)/page.md Documentation/results/spread.md
