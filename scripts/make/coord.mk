# SPDX-License-Identifier: MIT
# The long measurements of libwfq and the coordinator.

.PHONY: bench-libwfq
## bench-libwfq: libwfq's cost for each request
bench-libwfq: build/build.ninja
	@scripts/setup bench-libwfq
	cmake build >/dev/null
	cmake --build build -j $(JOBS) --target libwfq_benchmark
	build/bin/libwfq_benchmark

# COORD_BENCH holds more options for `wfqctl coord bench`, such as --only two --policy mlf.
.PHONY: bench-coord
## bench-coord: MPI jobs on NFS, with and without the coordinator
bench-coord: all
	@scripts/setup bench-coord
	mpicc -O2 -Wall -Wextra -Werror -rdynamic -o build/bin/strided \
		userland/coord/bench/strided.c tests/long/coord/sleeping_yield.c
	mkdir -p build/coord
	scripts/guest --out build/coord tests/long/coord/mpi.sh $(COORD_BENCH)
