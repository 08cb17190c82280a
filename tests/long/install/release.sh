#!/bin/bash
# SPDX-License-Identifier: MIT
# release.sh WORK builds the packages of the last release, once, and has a guest upgrade from them
# to those that packages.sh left in WORK.
# shellcheck source=tests/long/install/host.bash
. "$(dirname "$0")/host.bash"

release=57cafd1
if [[ ! -d $1/$release ]]; then
    git checkout -q $release
    scripts/packaging/build-deb >"$1/$release.log" 2>&1 || { tail -30 "$1/$release.log" && false; }
    (cd build/deb && apt-get download -qq -o APT::Sandbox::User=root dkms)
    mv build/deb "$1/$release"
fi
(cd "$1/packages" && dpkg-scanpackages . >Packages 2>/dev/null)
"$root/scripts/guest" "$root/tests/long/install/from-release.sh" "$1/$release" "$1/packages"
