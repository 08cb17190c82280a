#!/bin/bash
# SPDX-License-Identifier: MIT
# packages.sh WORK: `make deb` works in a fresh clone, and lintian has nothing to say.
# shellcheck source=tests/long/install/host.bash
. "$(dirname "$0")/host.bash"

make deb >"$1/deb.log" 2>&1 || { tail -30 "$1/deb.log" && false; }
rm -rf "$1/packages"
cp -r build/deb "$1/packages"
expect "lintian is content" lintian --allow-root --fail-on error,warning build/deb/*.changes
