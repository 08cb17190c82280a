# SPDX-License-Identifier: MIT
wfq_program(wfq-bench wfq_bench wfq_report)
