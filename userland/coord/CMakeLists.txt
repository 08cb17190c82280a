# SPDX-License-Identifier: MIT
wfq_library(wfq_coord wfq_system wfq_sched nlohmann_json::nlohmann_json)
add_subdirectory(preload)
add_subdirectory(bench)
add_subdirectory(cli)
