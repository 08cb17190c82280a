#!/bin/bash
# SPDX-License-Identifier: MIT
# Builds and runs C programs against an installed libwfq, through pkg-config and through CMake.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for part in libwfq placement; do
    cmake --install "$1/userland/$part" --prefix "$scratch/usr" >/dev/null
done
PKG_CONFIG_PATH=$(dirname "$(find "$scratch" -name wfq.pc)")
export PKG_CONFIG_PATH LD_LIBRARY_PATH=$PKG_CONFIG_PATH/..

for program in wfq wfq-agios; do
    read -ra flags < <(pkg-config --cflags --libs $program)
    cc -std=c99 -pedantic -Wall -Werror "$here/$program.c" "${flags[@]}" -o "$scratch/$program"
    "$scratch/$program"
done
nm -D --defined-only "$LD_LIBRARY_PATH/libwfq.so" >"$scratch/symbols"
grep -q ' wfq_placement_' "$scratch/symbols"
if grep -v -e ' wfq_' -e ' WFQ_' "$scratch/symbols"; then
    echo "libwfq exports more than its C interface" >&2
    exit 1
fi

cat >"$scratch/CMakeLists.txt" <<END
cmake_minimum_required(VERSION 3.16)
project(user C)
find_package(wfq REQUIRED)
add_executable(native "$here/wfq.c")
target_link_libraries(native wfq::wfq)
add_executable(adapted "$here/wfq-agios.c")
target_link_libraries(adapted wfq::agios)
END
cmake -S "$scratch" -B "$scratch/build" -G Ninja -DCMAKE_PREFIX_PATH="$scratch/usr" >/dev/null
cmake --build "$scratch/build"
"$scratch/build/native"
"$scratch/build/adapted"
