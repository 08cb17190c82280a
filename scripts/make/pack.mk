# SPDX-License-Identifier: MIT

PREFIX ?= /usr/local
DESTDIR ?=
# The scripts take them from the environment, where no character is special.
install uninstall: export WFQ_PREFIX = $(PREFIX)
install uninstall: export WFQ_DESTDIR = $(DESTDIR)

.PHONY: install uninstall deb test-install
install: all
	@scripts/packaging/install-files install "$$WFQ_DESTDIR" "$$WFQ_PREFIX"

uninstall:
	@scripts/packaging/install-files uninstall "$$WFQ_DESTDIR" "$$WFQ_PREFIX"

deb: setup
	@scripts/setup scripts/packages/deb/*.txt
	@JOBS=$(JOBS) scripts/packaging/build-deb

# STEPS resumes or repeats some of the steps in tests/long/install/run.
test-install: setup build/unpacked/prometheus
	@scripts/setup scripts/packages/test-install/*.txt
	@tests/long/install/run $(STEPS)
