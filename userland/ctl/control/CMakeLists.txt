# SPDX-License-Identifier: MIT
pkg_check_modules(toml REQUIRED IMPORTED_TARGET GLOBAL tomlplusplus)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET GLOBAL prometheus-cpp-pull)
wfq_library(wfq_control wfq_elevator wfq_probes wfq_weights)
target_link_libraries(wfq_control PRIVATE PkgConfig::toml PkgConfig::prometheus
                                          nlohmann_json::nlohmann_json)
install(FILES ${PROJECT_SOURCE_DIR}/Documentation/examples/wfq.toml
        DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/wfqctl/examples)
