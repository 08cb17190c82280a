#!/bin/bash
# SPDX-License-Identifier: MIT
# Opens the HTML report in headless Chromium with no network, and leaves a screenshot to look at.
set -euo pipefail

out=$PWD/build/report-page
sample=tests/unit/report/version-1.json
mkdir -p "$out"
markup='</script><img src=x onerror=document.body.remove()>'
jq --arg text "$markup" '.label = $text | .runs[0].policy = $text' $sample >"$out/hostile.json"
build/bin/wfqctl report $sample "$out/hostile.json" -o "$out/report.html"

# Chromium has no sandbox for root.
as_root=()
((EUID)) || as_root=(--no-sandbox)
chromium --headless "${as_root[@]}" --disable-gpu --user-data-dir="$out/profile" \
    --disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND' \
    --enable-logging=stderr --window-size=1400,3000 --screenshot="$out/report.png" --dump-dom \
    "file://$out/report.html" >"$out/dom.html" 2>"$out/browser.log"

fail() {
    echo "not ok - $1; see $out" >&2
    exit 1
}
charts=$(grep -c '<canvas role' "$out/report.html")
grep -q "data-charts-drawn=\"$charts\"" "$out/dom.html" || fail "not all $charts charts were drawn"
! grep CONSOLE "$out/browser.log" || fail "the page logged an error"
grep -qF '<h3>&lt;/script&gt;&lt;img' "$out/dom.html" || fail "markup in a label did not stay text"
echo "ok - $charts charts were drawn offline; the screenshot is $out/report.png"
