# SPDX-License-Identifier: MIT
wfq_unit_test(weights_test wfq_weights)
