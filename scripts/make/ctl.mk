# SPDX-License-Identifier: MIT

CROWDS ?= sequential-readers sequential-writers mixed-readers mixed-writers random-readers sporadic
GOAL_SECONDS ?= 15

.PHONY: test-control
# The figures of Documentation/daemon.md, and the daemon among systemd, crun, udev and promtool.
## test-control: the daemon among systemd, crun, udev and promtool
test-control: setup build/unpacked/prometheus build/unpacked/udev
	@scripts/setup test-control
	$(MAKE) TARGET=wfqctl
	scripts/guest tests/long/control/top.sh
	scripts/guest tests/long/control/systemd.sh
	scripts/guest tests/long/control/udev.sh $(CURDIR)/build/unpacked/udev
	scripts/guest tests/long/control/scale.sh build/unpacked/prometheus/usr/bin/promtool 100
	scripts/guest tests/long/control/goals.sh bandwidth $(GOAL_SECONDS) $(CROWDS)
	scripts/guest tests/long/control/goals.sh latency $(GOAL_SECONDS) $(CROWDS)

# Installing these would start their services on the host.
build/unpacked/%:
	rm -rf $@.new && mkdir -p $@.new
	cd $@.new && apt-get download -qq $* && dpkg -x $*_*.deb . && rm $*_*.deb
	mv $@.new $@
