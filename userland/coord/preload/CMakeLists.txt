# SPDX-License-Identifier: MIT
# It lives inside other people's programs, so it needs nothing but the C library: no C++ run time
# (linking as C proves that) and no sanitizer's.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(wfq_coord_preload MODULE ${sources})
target_compile_options(wfq_coord_preload PRIVATE
  -fno-exceptions -fno-rtti -fno-threadsafe-statics -fvisibility=hidden -fvisibility-inlines-hidden
  -ftls-model=initial-exec -fno-sanitize=all -U_FORTIFY_SOURCE -U_FILE_OFFSET_BITS
  -U_GLIBCXX_ASSERTIONS -O2)
target_link_options(wfq_coord_preload PRIVATE -fno-sanitize=all LINKER:-z,defs LINKER:--as-needed)
target_link_libraries(wfq_coord_preload PRIVATE ${CMAKE_DL_LIBS} Threads::Threads)
set_target_properties(wfq_coord_preload PROPERTIES
  OUTPUT_NAME wfq-coord LINKER_LANGUAGE C
  LIBRARY_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/wfq)
install(TARGETS wfq_coord_preload DESTINATION lib/wfq)
