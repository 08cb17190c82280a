# SPDX-License-Identifier: MIT
wfq_library(wfq_elevator wfq_system)
