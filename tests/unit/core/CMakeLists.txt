# SPDX-License-Identifier: MIT
wfq_unit_test(core_test wfq_simulator)
