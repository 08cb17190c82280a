# SPDX-License-Identifier: MIT
wfq_library(wfq_weights wfq_system)
