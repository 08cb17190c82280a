# SPDX-License-Identifier: MIT
wfq_unit_test(coord_test wfq_coord nlohmann_json::nlohmann_json)

# Builds caller.c with the remaining arguments, and tells the tests its path as `macro`.
function(coord_caller name macro)
  add_executable(${name} caller/caller.c)
  target_compile_options(${name} PRIVATE -fno-sanitize=all -U_FORTIFY_SOURCE ${ARGN})
  target_link_options(${name} PRIVATE -fno-sanitize=all ${ARGN})
  target_link_libraries(${name} PRIVATE Threads::Threads)
  add_dependencies(coord_test ${name})
  target_compile_definitions(coord_test PRIVATE ${macro}="$<TARGET_FILE:${name}>")
endfunction()
coord_caller(coord_caller CALLER)
coord_caller(coord_caller_sanitized SANITIZED_CALLER -fsanitize=address)
coord_caller(coord_caller_static STATIC_CALLER -static)

add_dependencies(coord_test wfq-coord wfqctl)
target_compile_definitions(coord_test PRIVATE WFQCTL="$<TARGET_FILE:wfqctl>")

add_test(NAME CoordSlurm.NoMistakeInTheSettingsEndsAJob
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/task-prolog.sh ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
