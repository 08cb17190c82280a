# SPDX-License-Identifier: MIT
# A fuzzer for each file here, linked to the targets that its `// links:` line names.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  file(STRINGS ${source} links REGEX "^// links: ")
  string(REPLACE "// links: " "" links "${links}")
  separate_arguments(links)
  add_executable(fuzz_${name} ${source})
  target_link_libraries(fuzz_${name} PRIVATE ${links})
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  add_test(NAME fuzz.${name}
           COMMAND fuzz_${name} -seed=1 -max_total_time=10 -timeout=5 -close_fd_mask=1)
endforeach()
