# SPDX-License-Identifier: MIT
pkg_check_modules(toml REQUIRED IMPORTED_TARGET GLOBAL tomlplusplus)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET GLOBAL prometheus-cpp-pull)
wfq_library(wfq_control wfq_elevator wfq_probes wfq_usage)
target_link_libraries(wfq_control PRIVATE PkgConfig::toml PkgConfig::prometheus
                                          nlohmann_json::nlohmann_json)
set(examples ${PROJECT_SOURCE_DIR}/Documentation/examples)
install(FILES ${examples}/wfq.toml ${examples}/wfq-daemonset.yaml ${examples}/wfq-dashboard.json
        DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/wfqctl/examples)
