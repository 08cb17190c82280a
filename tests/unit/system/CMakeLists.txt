# SPDX-License-Identifier: MIT
wfq_unit_test(system_test wfq_system)
