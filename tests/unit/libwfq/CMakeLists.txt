# SPDX-License-Identifier: MIT
wfq_unit_test(libwfq_test wfq wfq-agios wfq_sched)

if(NOT WFQ_SANITIZE)
  add_test(NAME Libwfq.InstalledFilesBuildCPrograms
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/installed/check.sh ${PROJECT_BINARY_DIR})
endif()
