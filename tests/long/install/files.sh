#!/bin/bash
# SPDX-License-Identifier: MIT
# `make install` and `make uninstall` in a fresh clone, and the files that they put in place.
# shellcheck source=tests/long/install/host.bash
. "$(dirname "$0")/host.bash"

destdir="$clone/a folder"
prefix=$destdir/opt/wfq
places=(PREFIX=/opt/wfq "DESTDIR=$destdir" CMAKE_FLAGS=-DWFQ_TESTS=OFF)
mkdir -p "$destdir/opt"
make install "${places[@]}" >"$1/install.log"
expect "all is under the prefix" test "$(find "$destdir" -maxdepth 2 | wc -l)" = 3
expect "the unit knows the prefix" grep -qx \
    'ExecStart=/opt/wfq/bin/wfqctl daemon --config /opt/wfq/etc/wfq/wfq.toml' \
    "$prefix/lib/systemd/system/wfq.service"
expect "the configuration is valid" "$prefix/bin/wfqctl" daemon --check -c "$prefix/etc/wfq/wfq.toml"

manual_is_whole() {
    local page name flag text usage
    for page in "$prefix"/share/man/man1/*; do
        text=$(LC_ALL=C MANWIDTH=200 man -l "$page")
        name=$(basename "$page" .1)
        [[ $name =~ ^(wfqctl|wfq-[a-z]+)(.*) ]] || return
        # shellcheck disable=SC2086 # the command's words
        usage=$("$prefix/bin/${BASH_REMATCH[1]}" ${BASH_REMATCH[2]//-/ } --help) || return
        while read -r flag; do
            [[ $text == *"$flag"* ]] || { echo "$name lacks $flag" && return 1; }
        done < <(grep -oP '^ {2,4}(-\w,)?\K--[\w-]+' <<<"$usage")
    done
}
expect "each manual page has its command's options" manual_is_whole
for shell in bash zsh; do
    expect "$shell completes" python3 "$root/tests/long/install/press_tab.py" $shell "$prefix"
done

cp tests/long/install/alerts.yml "$prefix/share/wfq/wfq-alerts.yml" build
expect "the alerts fire when they should" \
    "$root/build/unpacked/prometheus/usr/bin/promtool" test rules build/alerts.yml

echo '# edited' >>"$prefix/etc/wfq/wfq.toml"
make install "${places[@]}" >/dev/null
make uninstall "${places[@]}" >/dev/null
expect "an edited configuration outlives both" grep -q edited "$prefix/etc/wfq/wfq.toml"
expect "and nothing else does" test "$(find "$destdir" ! -type d | wc -l)" = 1

rm -r "$prefix"
make install "${places[@]}" >/dev/null
rm -r build
make uninstall "${places[@]}" >/dev/null
expect "uninstall needs no build, and leaves what was there" \
    test "$(find "$destdir" -mindepth 1)" = "$destdir/opt"
