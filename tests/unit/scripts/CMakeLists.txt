# SPDX-License-Identifier: MIT
add_test(NAME FindKernel.TakesAnImageWhoseHeadersAreOffered
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/find-kernel.sh)
