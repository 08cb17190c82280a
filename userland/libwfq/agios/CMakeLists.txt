# SPDX-License-Identifier: MIT
pkg_check_modules(libconfig REQUIRED IMPORTED_TARGET GLOBAL libconfig)

add_library(wfq_agios_config STATIC config.cpp)
target_link_libraries(wfq_agios_config PUBLIC wfq_sched PkgConfig::libconfig)

# Its header has a folder of its own, so that it can be installed beside AGIOS itself.
add_library(wfq-agios SHARED agios.cpp)
target_link_libraries(wfq-agios PRIVATE wfq_agios_config Threads::Threads)
set_target_properties(wfq-agios PROPERTIES EXPORT_NAME agios)
wfq_public_library(wfq-agios ${CMAKE_CURRENT_SOURCE_DIR}/exports.map
                   ${CMAKE_INSTALL_INCLUDEDIR}/wfq/agios "The calls of AGIOS on libwfq's policies")
