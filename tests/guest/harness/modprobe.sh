#!/bin/bash
# SPDX-License-Identifier: MIT
# As on a real machine, losing a race to load the module is no error. The kernel itself runs
# modprobe whenever wfq is selected.
. tests/guest/lib.sh

read -r _ load < <(modprobe --show-depends wfq)
check "the winner loads the module" sh -c "$load"
check "the loser succeeds too" sh -c "$load"
check "the module was loaded" rmmod wfq
echo 1 >/proc/sys/kernel/modules_disabled
check "a real failure still counts" fails modprobe wfq
