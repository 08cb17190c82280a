# SPDX-License-Identifier: MIT

CROWDS ?= sequential-readers sequential-writers mixed-readers mixed-writers random-readers sporadic
GOAL_SECONDS ?= 15
# The parts of test-control. `make control-PART` runs one, and keeps its log for the page.
CONTROL_PARTS = systemd containers kubernetes why multipath probes-6.1 probes-6.12 probes-7 scale \
	goals-bandwidth goals-latency top udev

control_logs = build/control-logs
# $(call control_run,OPTIONS SCENARIO ARGUMENTS) logs the command first, for the page to quote.
control_run = mkdir -p $(control_logs) && bash -o pipefail -c \
	'{ echo scripts/guest $(1) && scripts/guest $(1); } 2>&1 | tee $(control_logs)/$(@:control-%=%).log'

.PHONY: test-control control-tools results-control
## test-control: wfqctl among systemd, Docker, a kubelet, multipath and udev; needs micromamba
test-control:
	status=0; $(MAKE) -k -j1 control-dashboard $(CONTROL_PARTS:%=control-%) || status=$$?; \
		$(MAKE) results-control && exit $$status

## results-control: write Documentation/results/wfqctl.md from the logs of test-control
results-control:
	mkdir -p Documentation/results
	scripts/write-log-page wfqctl $(CONTROL_PARTS:%=$(control_logs)/%.log) >build/control-page.md
	mv build/control-page.md Documentation/results/wfqctl.md

control-tools: setup
	@scripts/setup test-control
	$(MAKE) TARGET=wfqctl

control-containers: build/unpacked/runc build/unpacked/containerd build/unpacked/docker.io
control-kubernetes: build/unpacked/runc build/unpacked/containerd build/unpacked/kubernetes-node
control-multipath: build/unpacked/udev
control-systemd control-containers control-kubernetes control-why control-multipath control-top: \
		control-tools
	$(call control_run,tests/long/control/$(@:control-%=%).sh)

control-udev: control-tools build/unpacked/udev
	$(call control_run,tests/long/control/udev.sh $(CURDIR)/build/unpacked/udev)

control-scale: control-tools build/unpacked/prometheus
	$(call control_run,tests/long/control/scale.sh build/unpacked/prometheus/usr/bin/promtool 100)

# promtool checks the dashboard's queries, as if they were rules.
as_rule = {record: "panel", expr: gsub("[$$]__rate_interval"; "1m")}
control-dashboard: build/unpacked/prometheus
	jq '{groups: [{name: "dashboard", rules: [.panels[].targets[].expr | $(as_rule)]}]}' \
		Documentation/examples/wfq-dashboard.json >build/dashboard-rules.json
	build/unpacked/prometheus/usr/bin/promtool check rules --lint=none build/dashboard-rules.json

control-probes-%: control-tools
	$(call control_run,--kernel $* tests/guest/wfqctl/probes.sh)

control-goals-%: control-tools
	$(call control_run,tests/long/control/goals.sh $* $(GOAL_SECONDS) $(CROWDS))

# Debian has no kubelet.
build/unpacked/kubernetes-node:
	@command -v micromamba >/dev/null || \
		{ echo "The kubelet comes from conda-forge; install micromamba to fetch it." >&2; exit 1; }
	micromamba create -q -y -p $(CURDIR)/$@ --override-channels -c conda-forge kubernetes-node=1.34

# Installing these would start their services on the host.
build/unpacked/%:
	rm -rf $@.new && mkdir -p $@.new
	cd $@.new && apt-get download -qq $* && dpkg -x $*_*.deb . && rm $*_*.deb
	mv $@.new $@
