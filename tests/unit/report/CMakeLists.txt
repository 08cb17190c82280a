# SPDX-License-Identifier: MIT
wfq_unit_test(report_test wfq_report)
