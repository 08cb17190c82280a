# SPDX-License-Identifier: MIT
wfq_library(wfq_system Threads::Threads)
