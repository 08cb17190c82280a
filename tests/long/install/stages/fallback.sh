#!/bin/bash
# SPDX-License-Identifier: MIT
# A kernel without the module boots as if wfq were not installed.
. tests/long/install/guest.bash

check_boot
check "the disk has the distribution's scheduler" uses "$disk" bfq
check "wfqctl says what is missing" refuses "wfq-dkms" wfqctl enable "$disk"
