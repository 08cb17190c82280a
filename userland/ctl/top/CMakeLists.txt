# SPDX-License-Identifier: MIT
wfq_library(wfq_top wfq_probes wfq_usage)
