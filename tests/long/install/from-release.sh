#!/bin/bash
# SPDX-License-Identifier: MIT
# from-release.sh OLD-PACKAGES NEW-PACKAGES: an upgrade keeps a persistent disk, an edited
# configuration, a store and every command. This guest runs no systemd, and DKMS compiles nothing.
# guest: --clock real --disk nvme --timeout 1800
. tests/guest/lib.sh
. tests/guest/wfqctl/load.bash

export PATH=/usr/sbin:/usr/bin:/sbin:/bin DEBIAN_FRONTEND=noninteractive
disk=nvme0n1
mkdir -p /etc/dkms /run/apt/lists/partial /run/targets/{a,b}
touch /etc/dkms/no-autoinstall
# Indexing the host's manual pages would take many minutes.
rm -f /var/lib/man-db/auto-update
echo "deb [trusted=yes] file:$2 ./" >/run/apt/sources.list
cat >/run/apt/apt.conf <<'END'
#clear APT::Update; #clear DPkg;
Dir::Etc { sourcelist "/run/apt/sources.list"; sourceparts "-"; };
Dir::State::lists "/run/apt/lists";
APT { Install-Recommends "false"; Sandbox::User "root"; };
DPkg { Use-Pty "false"; NoTriggers "true"; ConfigurePending "false"; Options { "--force-confold"; }; };
END

# With the options above, apt only unpacks.
apt_get() {
    apt-get -qq -c /run/apt/apt.conf "$@" >/run/apt/log 2>&1 || { cat /run/apt/log && false; }
    dpkg --no-triggers --force-confold --configure --pending
}

uses() {
    says "[$1]" cat /sys/block/$disk/queue/scheduler
}

eventually test -b /dev/$disk
echo mq-deadline >/sys/block/$disk/queue/scheduler
dpkg --no-triggers -i "$1"/{dkms,wfq-dkms,wfqctl}_*.deb >/dev/null
wfqctl enable --persist $disk
echo '# edited' >>/etc/wfq/wfq.toml
wfqctl spread init /run/store /run/targets/{a,b}
wfqctl spread put /run/store README.md
sha256sum /etc/wfq/wfq.toml /etc/udev/rules.d/zz-wfq-*.rules >/run/sums

apt_get update
apt_get dist-upgrade
check "wfqctl is the new one" says "$(<VERSION)" wfqctl --version
check "DKMS has only the new source" test "$(dkms status wfq)" = "wfq/$(<VERSION): added"
check "the configuration and the disk's rule are unchanged" sha256sum --quiet -c /run/sums
check "the configuration is still valid" wfqctl daemon --check -c /etc/wfq/wfq.toml
check "the disk still has wfq" uses wfq
check "bench is there" says --workloads wfqctl bench --help
check "report reads old results" says bfq wfqctl report "$(find tests -name version-1.json)"
check "coord is there" says serve wfqctl coord --help
wfqctl spread get /run/store README.md /run/got
check "spread reads the old store" cmp README.md /run/got

apt_get install wfqctl-minimal wfq-bench- wfq-coord- wfq-spread-
check "wfqctl stays without the others, and names them" refuses "package wfq-spread" wfqctl spread ls
wfqctl disable $disk
check "it undoes what the old one did" uses mq-deadline
check "and removes its rule" fails compgen -G '/etc/udev/rules.d/zz-wfq-*'
