# SPDX-License-Identifier: MIT
# The loads that are not fio's: real programs, their neighbours, and the readers of the CPU cost.
find_package(SQLiteCpp REQUIRED)
wfq_library(wfq_load wfq_system SQLiteCpp)
