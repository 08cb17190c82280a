# SPDX-License-Identifier: MIT
wfq_unit_test(coord_test wfq_coord nlohmann_json::nlohmann_json)

# A sanitizer's run time insists on being loaded before any preloaded library.
add_executable(coord_caller caller/caller.c)
target_compile_options(coord_caller PRIVATE -fno-sanitize=all -U_FORTIFY_SOURCE)
target_link_options(coord_caller PRIVATE -fno-sanitize=all)
target_link_libraries(coord_caller PRIVATE Threads::Threads)

add_dependencies(coord_test coord_caller wfq-coord wfqctl)
target_compile_definitions(coord_test PRIVATE
  WFQCTL="$<TARGET_FILE:wfqctl>" CALLER="$<TARGET_FILE:coord_caller>")
