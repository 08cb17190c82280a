# SPDX-License-Identifier: MIT
wfq_unit_test(control_test wfq_control)
