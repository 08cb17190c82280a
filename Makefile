# SPDX-License-Identifier: MIT
# The one entry point; kbuild and CMake do the work. `make help` prints the lines that start with
# "## target:", here and in scripts/make/.

JOBS ?= $(shell nproc)
CMAKE_FLAGS ?=
# 1 makes warnings errors. The build folder remembers it until WERROR=0.
WERROR ?=
export WERROR

.PHONY: all setup clean help
## all: the programs, libraries and unit tests; TARGET=wfqctl builds one, WERROR=1 stops at a warning
all: build/build.ninja
ifneq ($(WERROR),)
	@grep -qx 'WFQ_WERROR:BOOL=$(WERROR)' build/CMakeCache.txt || cmake -DWFQ_WERROR=$(WERROR) build
endif
	cmake --build build -j $(JOBS) $(if $(TARGET),--target $(TARGET))

## setup: install the missing packages of scripts/packages.txt; FOR=module narrows it to a section
setup:
	@scripts/setup $(FOR)

build/build.ninja:
	cmake -S . -B build -G Ninja -DCMAKE_CXX_FLAGS="-O2 $(CXXFLAGS)" \
		-DCMAKE_C_FLAGS="-O2 $(CFLAGS)" -DWFQ_WERROR=$(or $(WERROR),0) $(CMAKE_FLAGS)

## clean: remove build/; the kernels in ~/.cache/wfq stay
clean:
	rm -rf build

## help: this list
help:
	@sed -n 's/^## //p' $(MAKEFILE_LIST) | sort -t: -k1,1 | \
		awk -F': ' '{ printf "%-18s %s\n", $$1, substr($$0, length($$1) + 3) }'

include $(wildcard scripts/make/*.mk)
