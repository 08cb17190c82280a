# SPDX-License-Identifier: MIT
pkg_check_modules(coord_toml REQUIRED IMPORTED_TARGET GLOBAL tomlplusplus)
wfq_library(wfq_coord wfq_system wfq_sched nlohmann_json::nlohmann_json)
target_link_libraries(wfq_coord PRIVATE PkgConfig::coord_toml)
install(PROGRAMS site/slurm-task-prolog DESTINATION lib/wfq)
install(FILES site/coord.conf site/coord-weights.toml
        DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/wfq-coord/examples)
add_subdirectory(preload)
add_subdirectory(bench)
add_subdirectory(cli)
