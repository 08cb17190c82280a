# SPDX-License-Identifier: MIT
find_package(SQLite3 REQUIRED)
wfq_unit_test(spread_test wfq_spread SQLite::SQLite3)
add_dependencies(spread_test wfq-spread)
target_compile_definitions(spread_test PRIVATE WFQ_SPREAD_PROGRAM="$<TARGET_FILE:wfq-spread>")
