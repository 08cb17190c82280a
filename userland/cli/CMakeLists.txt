# SPDX-License-Identifier: MIT
add_executable(wfqctl main.cpp)
target_compile_definitions(wfqctl PRIVATE WFQ_VERSION="${PROJECT_VERSION}")
target_link_libraries(wfqctl PRIVATE CLI11::CLI11 wfq_system)
install(TARGETS wfqctl)
# Nothing here is hot, and optimising CLI11 triples the time that it takes to compile.
add_compile_options(-O0)
target_compile_options(wfqctl PRIVATE -O0)

# Links the current folder's commands into wfqctl, with the domains that they use.
function(wfq_commands name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_library(${name} OBJECT ${sources})
  target_link_libraries(${name} PUBLIC CLI11::CLI11 wfq_system ${ARGN})
  target_link_libraries(wfqctl PRIVATE ${name})
endfunction()

wfq_add_folders(${CMAKE_CURRENT_SOURCE_DIR})
