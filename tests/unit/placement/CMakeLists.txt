# SPDX-License-Identifier: MIT
wfq_unit_test(placement_test wfq_placement)
