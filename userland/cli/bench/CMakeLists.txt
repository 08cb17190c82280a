# SPDX-License-Identifier: MIT
wfq_commands(wfq_cli_bench wfq_bench wfq_report)
