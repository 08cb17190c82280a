#!/bin/bash
# SPDX-License-Identifier: MIT
# scripts/find-kernel against a mock of apt, in each state that an update takes the archive through.
set -euo pipefail
cd "$(dirname "$0")/../../.."

apt-cache() {
    case $1:$2 in
    depends:linux-image-6.12-amd64) echo '  Depends: linux-image-6.12.9-amd64' ;;
    policy:*) [[ " ${archive:?} " != *" $2 "* ]] || echo '  Candidate: 1' ;;
    pkgnames:*) tr ' ' '\n' <<<"$archive" | grep -F "$2" ;;
    esac
}
export -f apt-cache

# expect IMAGE PACKAGE-IN-THE-ARCHIVE...
# Unlike head, sed reads to the end, so the writer cannot die of SIGPIPE.
expect() {
    diff <(echo "$1") <(archive=${*:2} scripts/find-kernel 6.12 | sed -n 1p | grep . || echo none)
}

old=(linux-{image,headers}-6.12.9-amd64)
new=(linux-image-6.12.10-amd64-unsigned linux-headers-6.12.10-amd64)
expect "${old[0]}" "${old[@]}" "${new[@]}"
expect "${new[0]}" "${old[0]}" "${new[@]}" linux-{image,headers}-6.12.10-rt-amd64
expect linux-image-6.12.10-amd64 "${new[@]}" linux-image-6.12.10-amd64
expect none "${old[0]}" "${new[1]}"
