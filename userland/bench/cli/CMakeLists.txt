# SPDX-License-Identifier: MIT
wfq_program(wfq-bench wfq_bench wfq_report)
# run.cpp has taken its place.
set_source_files_properties(bench.cpp PROPERTIES HEADER_FILE_ONLY ON)
