# SPDX-License-Identifier: MIT
wfq_commands(wfq_coord_commands wfq_coord_bench)
