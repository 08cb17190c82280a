# SPDX-License-Identifier: MIT
# The long measurements of libwfq and the coordinator.

.PHONY: bench-libwfq
## bench-libwfq: libwfq's cost for each request; writes its results page
bench-libwfq: build/build.ninja
	@scripts/setup bench-libwfq
	cmake build >/dev/null
	cmake --build build -j $(JOBS) --target libwfq_benchmark
	mkdir -p Documentation/results
	build/bin/libwfq_benchmark >Documentation/results/libwfq.md; status=$$?; \
		cat Documentation/results/libwfq.md; exit $$status

COORD_GUEST = scripts/guest --out build/coord

.PHONY: bench-coord bench-coord-targets coord-bench-programs
## bench-coord: MPI jobs on NFS, with and without the coordinator; writes its results page
bench-coord: coord-bench-programs
	@$(MAKE) --no-print-directory test-coord
	$(COORD_GUEST) tests/long/coord/neighbours.sh
	$(COORD_GUEST) tests/long/coord/mpi.sh hdd hdd --size 192MiB
	$(COORD_GUEST) tests/long/coord/mpi.sh hdd hdd-policies --size 64MiB --only policies --blocks 128KiB
	$(COORD_GUEST) tests/long/coord/mpi.sh ncq ncq --size 96MiB --only one,two,five
	$(COORD_GUEST) tests/long/coord/mpi.sh ncq ncq-depths --size 96MiB --only depths --blocks 512KiB,4MiB
	tests/long/coord/write-page build/coord Documentation/results/coordinator.md

# COORD_BENCH holds more options for `wfq-coord bench`, such as --only two --policy mlf.
## bench-coord-targets: the coordinator's targets, checked at full size on the hdd model
bench-coord-targets: coord-bench-programs
	$(COORD_GUEST) tests/long/coord/mpi.sh hdd coord-results --size 192MiB --check $(COORD_BENCH)

coord-bench-programs:
	@scripts/setup default bench-coord
	@$(MAKE) --no-print-directory all TARGET=wfq-coord
	mpicc -O2 -Wall -Wextra -Werror -rdynamic -o build/bin/strided \
		userland/coord/bench/strided.c tests/long/coord/sleeping_yield.c
	$(CC) -O2 -Wall -Wextra -Werror -o build/bin/timed_reads tests/long/coord/timed_reads.c

.PHONY: test-coord
## test-coord: the coordinator under systemd, and under Slurm on two nodes
test-coord:
	@scripts/setup default test-coord
	@$(MAKE) --no-print-directory all TARGET=wfq-coord
	scripts/guest tests/long/coord/service.sh
	mkdir -p build/coord
	slurm=$$(tests/long/coord/fetch-slurm) || exit; \
		scripts/guest --out build/slurm tests/long/coord/slurm.sh "$$slurm" >build/coord/slurm.log; \
		status=$$?; cat build/coord/slurm.log; exit $$status
