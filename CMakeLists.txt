# SPDX-License-Identifier: MIT
cmake_minimum_required(VERSION 3.25)
file(STRINGS VERSION wfq_version)
project(wfq VERSION ${wfq_version} LANGUAGES C CXX)

include(GNUInstallDirs)
option(WFQ_TESTS "Build the unit tests" ON)
option(WFQ_WERROR "Make warnings errors" OFF)
set(WFQ_SANITIZE "" CACHE STRING "Value of -fsanitize=, such as address,undefined")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
# Parsing the header-only libraries is most of the build, so each target does it once.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

if(WFQ_WERROR)
  set(wfq_werror -Werror)
endif()
add_compile_options(-Wall -Wextra -Wshadow ${wfq_werror})
if(WFQ_SANITIZE)
  add_compile_options(-fsanitize=${WFQ_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${WFQ_SANITIZE})
endif()
include_directories(userland kmod)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

# Adds each folder below `parent` that has a CMakeLists.txt.
function(wfq_add_folders parent)
  file(GLOB lists CONFIGURE_DEPENDS ${parent}/*/CMakeLists.txt)
  foreach(list ${lists})
    get_filename_component(folder ${list} DIRECTORY)
    add_subdirectory(${folder})
  endforeach()
endfunction()

# A static library of the current folder's sources, linked to the remaining arguments.
function(wfq_library name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC fmt::fmt ${ARGN})
endfunction()

# A program of the current folder's commands, linked to the remaining arguments.
function(wfq_program name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE wfq_cli ${ARGN})
  # Nothing here is hot, and optimising CLI11 triples the time that it takes to compile.
  target_compile_options(${name} PRIVATE -O0)
  install(TARGETS ${name})
endfunction()

wfq_add_folders(${PROJECT_SOURCE_DIR}/userland)
if(WFQ_TESTS)
  enable_testing()
  add_subdirectory(tests/unit)
  if(WFQ_SANITIZE MATCHES fuzzer)
    add_subdirectory(tests/fuzz)
  endif()
endif()
