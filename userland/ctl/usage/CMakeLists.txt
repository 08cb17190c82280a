# SPDX-License-Identifier: MIT
wfq_library(wfq_usage wfq_weights)
