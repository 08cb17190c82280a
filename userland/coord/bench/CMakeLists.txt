# SPDX-License-Identifier: MIT
wfq_library(wfq_coord_bench wfq_coord wfq_results)

# Shipped as source, because MPI libraries share no binary interface.
configure_file(strided.c ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/wfq/strided.c COPYONLY)
install(FILES strided.c DESTINATION lib/wfq)
