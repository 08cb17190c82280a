# SPDX-License-Identifier: MIT
wfq_library(wfq_why wfq_probes wfq_usage)
