# SPDX-License-Identifier: MIT

PREFIX ?= /usr/local
DESTDIR ?=
# The scripts take them from the environment, where no character is special.
install uninstall: export WFQ_PREFIX = $(PREFIX)
install uninstall: export WFQ_DESTDIR = $(DESTDIR)

.PHONY: install uninstall deb test-install
## install: copy everything below DESTDIR and PREFIX
install: all
	@scripts/packaging/install-files install "$$WFQ_DESTDIR" "$$WFQ_PREFIX"

## uninstall: remove what install copied
uninstall:
	@scripts/packaging/install-files uninstall "$$WFQ_DESTDIR" "$$WFQ_PREFIX"

## deb: the Debian packages, in build/deb/
deb: setup
	@scripts/setup deb
	@JOBS=$(JOBS) scripts/packaging/build-deb

# STEPS resumes or repeats some of the steps in tests/long/install/run.
## test-install: install, upgrade and purge the packages in a guest
test-install: setup build/unpacked/prometheus
	@scripts/setup test-install
	@tests/long/install/run $(STEPS)
