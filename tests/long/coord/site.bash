# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# The coordinator as a site would install it, under /opt/wfq in the guest.

weights=/opt/wfq/etc/wfq/coord-weights.toml
token=/opt/wfq/etc/wfq/coord-token

install_coordinator() {
    install -D -t /opt/wfq/bin build/bin/wfq-coord
    install -D -t /opt/wfq/lib/wfq build/lib/wfq/libwfq-coord.so userland/coord/site/slurm-task-prolog
    install -D -m 644 userland/coord/site/coord-weights.toml "$weights"
    head -c 24 /dev/urandom | base64 >"$token"
}

# soon COMMAND... waits up to two minutes for it to succeed.
soon() {
    local deadline=$((SECONDS + 120))
    until "$@" >"$TMPDIR/soon" 2>&1; do
        ((SECONDS < deadline)) || { cat "$TMPDIR/soon" && return 1; }
        sleep 2
    done
}
