# SPDX-License-Identifier: MIT
wfq_unit_test(bench_test wfq_bench)
