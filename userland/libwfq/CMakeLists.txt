# SPDX-License-Identifier: MIT
include(CMakePackageConfigHelpers)

# The policies and their dispatcher, which the AGIOS adapter and the coordinator also use.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
file(GLOB policies CONFIGURE_DEPENDS policies/*.cpp)
add_library(wfq_sched STATIC ${sources} ${policies})
target_include_directories(wfq_sched PUBLIC include)
target_compile_options(wfq_sched PRIVATE -fno-semantic-interposition)
list(TRANSFORM policies REPLACE ".*/(.*)\\.cpp" "WFQ_POLICY(\\1)")
list(JOIN policies " " policies)
target_compile_definitions(wfq_sched PRIVATE "WFQ_POLICIES=${policies}")

if(NOT WFQ_LIBRARIES)
  return()
endif()

# Versions and installs a shared library that exports only what `exports` lists, with its
# pkg-config file and its place in the CMake package.
function(wfq_public_library target exports include_folder description)
  set_target_properties(${target} PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION 0 LINK_DEPENDS ${exports})
  target_link_options(${target} PRIVATE LINKER:--version-script=${exports} LINKER:--as-needed)
  target_include_directories(${target} PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${include_folder}>)
  install(TARGETS ${target} EXPORT wfq)
  install(DIRECTORY include/ DESTINATION ${include_folder})
  file(RELATIVE_PATH prefix_from_pkgconfig /${CMAKE_INSTALL_LIBDIR}/pkgconfig /)
  string(REGEX REPLACE "/$" "" prefix_from_pkgconfig ${prefix_from_pkgconfig})
  configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/api/library.pc.in ${target}.pc @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${target}.pc
          DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

add_library(wfq SHARED api/wfq.cpp)
target_link_libraries(wfq PRIVATE wfq_sched wfq_placement Threads::Threads)
wfq_public_library(wfq ${CMAKE_CURRENT_SOURCE_DIR}/api/exports.map ${CMAKE_INSTALL_INCLUDEDIR}
                   "Request scheduling for storage servers and I/O forwarders")

add_subdirectory(agios)

find_package(benchmark QUIET)
if(WFQ_TESTS AND benchmark_FOUND)
  add_executable(libwfq_benchmark EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/tests/benchmark/libwfq.cpp)
  target_link_libraries(libwfq_benchmark PRIVATE wfq benchmark::benchmark)
endif()

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/wfq)
install(EXPORT wfq NAMESPACE wfq:: FILE wfq-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(wfq-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/wfq-config-version.cmake DESTINATION ${package_folder})
