# SPDX-License-Identifier: MIT
find_package(GTest REQUIRED)
include(GoogleTest)

# A test program of the current folder's sources, linked to the remaining arguments.
function(wfq_unit_test name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name} ${sources})
  # Optimising the tests' macros takes longer than running them.
  target_compile_options(${name} PRIVATE -O0)
  target_compile_definitions(${name} PRIVATE WFQ_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name} PRIVATE GTest::gmock_main rapidcheck ${ARGN})
  gtest_discover_tests(${name} DISCOVERY_TIMEOUT 60
                       PROPERTIES TIMEOUT 120 ENVIRONMENT RC_PARAMS=seed=1)
endfunction()

wfq_add_folders(${CMAKE_CURRENT_SOURCE_DIR})
