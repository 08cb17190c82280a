# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# What the steps on the host start from: a clone of the last commit, which they work in.
set -euo pipefail

root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../../..")
clone=$(mktemp -d)
trap 'rm -rf "$clone"' EXIT
git clone -q "file://$root" "$clone"
cd "$clone"
unset MAKEFLAGS PREFIX DESTDIR

# expect DESCRIPTION COMMAND... ends the step if the command fails.
expect() {
    "${@:2}" || { echo "not ok - $1" && exit 1; }
    echo "ok - $1"
}
