# SPDX-License-Identifier: MIT
file(GLOB timing CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/model-disk/timing/*.c)
add_library(wfq_core OBJECT ${PROJECT_SOURCE_DIR}/kmod/core/core.c ${timing})
set_target_properties(wfq_core PROPERTIES UNITY_BUILD OFF)

wfq_library(wfq_simulator)
target_sources(wfq_simulator PRIVATE $<TARGET_OBJECTS:wfq_core>)
target_include_directories(wfq_simulator PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_compile_definitions(wfq_simulator PRIVATE
  WFQ_PROFILES="${PROJECT_SOURCE_DIR}/tests/model-disk/profiles.txt")
# The simulations run millions of requests.
target_compile_options(wfq_core PRIVATE -O2)
target_compile_options(wfq_simulator PRIVATE -O2)

add_executable(explore explore/main.cpp)
target_link_libraries(explore PRIVATE wfq_simulator CLI11::CLI11)
target_compile_options(explore PRIVATE -O0)

find_package(benchmark QUIET)
if(benchmark_FOUND)
  add_executable(core_benchmark EXCLUDE_FROM_ALL
    ${PROJECT_SOURCE_DIR}/tests/benchmark/core.cpp ${PROJECT_SOURCE_DIR}/kmod/core/core.c)
  set_target_properties(core_benchmark PROPERTIES UNITY_BUILD OFF)
  target_include_directories(core_benchmark PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_compile_options(core_benchmark PRIVATE -O2)
  target_link_libraries(core_benchmark PRIVATE benchmark::benchmark)
endif()
