# SPDX-License-Identifier: MIT
# Objects rather than an archive, so that libwfq takes in the C entry points that it never calls.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(wfq_placement OBJECT ${sources})
target_include_directories(wfq_placement PUBLIC include)
if(WFQ_LIBRARIES)
  install(FILES include/wfq/placement.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/wfq)
endif()
