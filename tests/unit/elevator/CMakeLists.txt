# SPDX-License-Identifier: MIT
wfq_unit_test(elevator_test wfq_elevator)
