# SPDX-License-Identifier: MIT
find_package(SQLite3 REQUIRED)
wfq_unit_test(spread_test wfq_spread SQLite::SQLite3)
