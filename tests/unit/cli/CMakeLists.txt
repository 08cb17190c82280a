# SPDX-License-Identifier: MIT
wfq_unit_test(cli_test wfq_cli)

add_test(NAME Programs.TakeTheReleasedCommandLines
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/released-commands.sh ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
add_test(NAME Programs.HaveManualPagesAndCompletion
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/manual-pages.sh ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
