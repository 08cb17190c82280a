# SPDX-License-Identifier: MIT
wfq_library(wfq_doctor wfq_control wfq_elevator wfq_weights)
