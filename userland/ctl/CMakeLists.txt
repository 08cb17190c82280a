# SPDX-License-Identifier: MIT
wfq_add_folders(${CMAKE_CURRENT_SOURCE_DIR})
