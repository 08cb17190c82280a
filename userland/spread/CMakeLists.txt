# SPDX-License-Identifier: MIT
find_package(SQLiteCpp REQUIRED)
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET GLOBAL libxxhash)
wfq_library(wfq_spread wfq_placement wfq_results wfq_system)
target_link_libraries(wfq_spread PRIVATE SQLiteCpp PkgConfig::XXHASH)
add_subdirectory(cli)
