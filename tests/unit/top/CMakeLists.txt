# SPDX-License-Identifier: MIT
wfq_unit_test(top_test wfq_top)
