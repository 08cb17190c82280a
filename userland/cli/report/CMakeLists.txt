# SPDX-License-Identifier: MIT
wfq_commands(wfq_cli_report wfq_report)
