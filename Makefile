# SPDX-License-Identifier: MIT
# The one entry point; kbuild and CMake do the work.

JOBS ?= $(shell nproc)
CMAKE_FLAGS ?=

.PHONY: all setup clean
all: build/build.ninja
	cmake --build build -j $(JOBS) $(if $(TARGET),--target $(TARGET))

setup:
	@scripts/setup scripts/packages/*.txt

build/build.ninja:
	cmake -S . -B build -G Ninja -DCMAKE_CXX_FLAGS="-O2 $(CXXFLAGS)" \
		-DCMAKE_C_FLAGS="-O2 $(CFLAGS)" $(CMAKE_FLAGS)

clean:
	rm -rf build

include $(wildcard scripts/make/*.mk)
