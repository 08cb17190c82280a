# SPDX-License-Identifier: MIT
wfq_unit_test(probes_test wfq_probes)
