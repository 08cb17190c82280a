# SPDX-License-Identifier: MIT
wfq_library(wfq_bench wfq_load wfq_probes wfq_results nlohmann_json::nlohmann_json)

# An installed wfqctl has no checkout, so it carries the job files.
set(jobs ${PROJECT_SOURCE_DIR}/fio-jobs)
file(GLOB job_files CONFIGURE_DEPENDS RELATIVE ${jobs} ${jobs}/*/*.fio)
set(entries "")
foreach(name ${job_files})
  file(READ ${jobs}/${name} text)
  string(APPEND entries "{\"${name}\", R\"embedded(${text})embedded\"},\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${jobs}/${name})
endforeach()
file(CONFIGURE OUTPUT job_files.inc CONTENT "@entries@" @ONLY)
target_include_directories(wfq_bench PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
install(DIRECTORY ${jobs} DESTINATION ${CMAKE_INSTALL_DATADIR}/wfq)
