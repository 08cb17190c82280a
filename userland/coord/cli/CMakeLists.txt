# SPDX-License-Identifier: MIT
wfq_program(wfq-coord wfq_coord_bench)
add_dependencies(wfq-coord wfq_coord_preload)
